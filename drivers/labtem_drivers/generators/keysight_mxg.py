"""Keysight MXG and EXG generators."""

import re
from dataclasses import replace
from typing import ClassVar

from labtem_drivers.generators import states
from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.generators.states import State, optional
from labtem_drivers.owned import Owned
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities

_TOP_GHZ_BY_OPTION = {"501": 1, "503": 3, "506": 6, "513": 13, "520": 20, "532": 31.8, "540": 40}
_SECOND_PATHS = (
    optional("second AM", "AM2:STAT", "OFF"),
    optional("second FM", "FM2:STAT", "OFF"),
    optional("second phase modulation", "PM2:STAT", "OFF"),
)


class KeysightMxg(ScpiGenerator):
    """Keysight MXG and EXG. Modulation has a master switch, which only hides what is on."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 40e9), level_dbm=(-110, 23), phase_offset=True, pulse_modulation=True
    )
    identity_pattern = r"(Keysight|Agilent).*N51[78]"
    presets = ("OUTP:MOD:STAT 0",)
    owned = (
        states.LEVEL_UNIT,
        states.FREQUENCY_MODE,
        State("level mode", "POW:MODE", "FIX"),
        State("level reference", "POW:REF:STAT", "OFF"),
        states.LEVEL_OFFSET,
        *states.MODULATIONS,
        optional("frequency reference", "FREQ:REF:STAT", "OFF"),
        optional("frequency offset", "FREQ:OFFS", "0"),
        optional("frequency multiplier", "FREQ:MULT", "1"),
        optional("user correction", "CORR:STAT", "OFF"),
        optional("ALC", "POW:ALC", "ON"),
        optional("ALC source", "POW:ALC:SOUR", "INT"),
        optional("automatic attenuator", "POW:ATT:AUTO", "ON"),
        optional("AM waveform", "AM:INT:FUNC:SHAP", "SINE"),
        optional("AM type", "AM:TYPE", "LIN"),
    )
    am_commands = (
        "AM:SOUR INT",
        "AM:DEPT {percent:g}PCT",
        "AM:INT:FREQ {rate:g}",
        "AM:STAT 1",
        "OUTP:MOD:STAT 1",
    )
    am_read_backs: ClassVar = {
        "AM:STAT": "ON",
        "OUTP:MOD:STAT": "ON",
        "AM:DEPT": "{percent:g}",
        "AM:INT:FREQ": "{rate:g}",
    }
    pulse_settings: ClassVar = {
        "PULM:SOUR": "INT",
        "PULM:SOUR:INT": "FRUN",
        "PULM:INT:PER": "{period:g}",
        "PULM:INT:PWID": "{width:g}",
        "PULM:STAT": "ON",
        "OUTP:MOD:STAT": "ON",
    }

    def owned_states(self) -> tuple[Owned, ...]:
        owned: tuple[Owned, ...] = self.owned
        if re.search("N51[78]2", self._nameplate):
            owned += (optional("I/Q modulation", "DM:STAT", "OFF"),)
        if re.search("N51[78].B", self._nameplate):
            owned += _SECOND_PATHS
        return owned

    def _model_capabilities(self) -> Capabilities:
        lowest_hz, top_hz = self.capabilities.frequency_hz
        if re.search("N518[123]A", self._nameplate):
            lowest_hz = 100e3
        if re.search("N51[78][12]", self._nameplate):
            top_hz = 6e9
        options = re.findall(r"\w+", self.ask_if_known("*OPT?") or "")
        tops_hz = [1e9 * _TOP_GHZ_BY_OPTION[one] for one in options if one in _TOP_GHZ_BY_OPTION]
        return replace(self.capabilities, frequency_hz=(lowest_hz, max(tops_hz, default=top_hz)))

    def _read_level_limit_dbm(self) -> float | None:
        if self.ask_if_known("POW:USER:ENAB?") not in ("1", "+1", "ON"):
            return None
        return number(self.ask("POW:USER:MAX?"))
