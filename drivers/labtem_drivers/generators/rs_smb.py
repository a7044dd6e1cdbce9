"""R&S SMB generators."""

import re
from dataclasses import replace
from typing import ClassVar

from labtem_drivers.generators import states
from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.generators.states import State, optional
from labtem_drivers.owned import Owned
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities
from labtem_drivers.scpi import setting

_TOP_GHZ_BY_OPTION = {
    "SMB100A": {"101": 1.1, "102": 2.2, "103": 3.2, "106": 6, "112": 12.75, "120": 20, "131": 31.8},
    "SMB100B": {"101": 1, "103": 3, "106": 6, "112": 12.75, "120": 20, "131": 31.8},
}


class RohdeSchwarzSmb(ScpiGenerator):
    """R&S SMB100A and SMB100B. The master switch would bring back old modulations: it is unused."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 40e9), level_dbm=(-120, 25), phase_offset=True, pulse_modulation=True
    )
    identity_pattern = r"Rohde.*SMB"
    owned = (
        states.LEVEL_UNIT,
        states.FREQUENCY_MODE,
        State("level mode", "POW:MODE", "CW", also=("FIX",)),
        states.LEVEL_OFFSET,
        State("frequency offset", "FREQ:OFFS", "0"),
        State("user correction", "CORR:STAT", "OFF"),
        *states.MODULATIONS,
        optional("frequency multiplier", "FREQ:MULT", "1"),
        optional("ALC", "POW:ALC", "AUTO", "ON"),
        optional("attenuator mode", "OUTP:AMOD", "AUTO"),
        optional("AM waveform", "LFO1:SHAP", "SINE"),
        optional("AM rate mode", "LFO:FREQ:MODE", "CW", "FIX"),
    )
    frequency_hz = setting("SOUR:FREQ:CW", "Control the frequency in Hz.")
    level_dbm = setting("SOUR:POW:POW", "Control the level in dBm.")
    am_commands = ("AM:SOUR INT", "AM:DEPT {percent:g}", "LFO1:FREQ {rate:g}", "AM:STAT ON")
    am_read_backs: ClassVar = {"AM:STAT": "ON", "AM:DEPT": "{percent:g}", "LFO1:FREQ": "{rate:g}"}
    pulse_settings: ClassVar = {
        "PULM:SOUR": "INT",
        "PULM:TRIG:MODE": "AUTO",
        "PULM:MODE": "SING",
        "PULM:POL": "NORM",
        "PULM:PER": "{period:g}",
        "PULM:WIDT": "{width:g}",
        "PULM:STAT": "ON",
    }

    def owned_states(self) -> tuple[Owned, ...]:
        if "SMBV" in self._nameplate:
            return (*self.owned, optional("I/Q modulation", "IQ:STAT", "OFF"))
        return self.owned

    def _model_capabilities(self) -> Capabilities:
        lowest_hz, top_hz = self.capabilities.frequency_hz
        for model, tops_ghz in _TOP_GHZ_BY_OPTION.items():
            if model in self._nameplate:
                options = re.findall(r"B(1\d\d)", self.ask_if_known("*OPT?") or "")
                tops_hz = [1e9 * tops_ghz[one] for one in options if one in tops_ghz]
                top_hz = max(tops_hz, default=top_hz)
        return replace(self.capabilities, frequency_hz=(lowest_hz, top_hz))

    def _read_level_limit_dbm(self) -> float | None:
        return number(self.ask("POW:LIM?"))
