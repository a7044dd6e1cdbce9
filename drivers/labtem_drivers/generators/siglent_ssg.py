"""Siglent SSG3000X generators."""

from dataclasses import replace
from typing import ClassVar

from labtem_drivers.generators import states
from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.generators.states import optional
from labtem_drivers.roles import Capabilities
from labtem_drivers.scpi import setting


class SiglentSsg(ScpiGenerator):
    """Siglent SSG3000X. It takes the AM depth as a fraction, and may have no error queue."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 3.2e9), level_dbm=(-110, 13), pulse_modulation=True
    )
    identity_pattern = r"Siglent.*SSG"
    error_query = None
    presets = ("MOD OFF",)
    owned = (
        *states.MODULATIONS,
        optional("sweep", "SWE:STAT", "OFF"),
        optional("level offset", "POW:OFFS", "0"),
        optional("frequency offset", "FREQ:OFFS", "0"),
        optional("flatness correction", "CORR:FLAT", "OFF"),
        optional("level control by a sensor", "POW:SPC:STAT", "OFF"),
        optional("ALC", "POW:ALC", "AUTO", "ON"),
        optional("AM waveform", "AM:WAV", "SINE"),
    )
    frequency_hz = setting("FREQ", "Control the frequency in Hz.")
    level_dbm = setting("POW", "Control the level in dBm.")
    output = setting("OUTP", "Control the RF output: 1 is on.")
    am_commands = ("AM:SOUR INT", "AM:DEPT {depth:g}", "AM:FREQ {rate:g}", "AM:STAT ON", "MOD ON")
    am_read_backs: ClassVar = {
        "AM:STAT": "ON",
        "MOD": "ON",
        "AM:SOUR": "INT",
        "AM:DEPT": "{depth:g}",
        "AM:FREQ": "{rate:g}",
    }
    pulse_settings: ClassVar = {
        "PULM:SOUR": "INT",
        "PULM:TRIG:MODE": "AUTO",
        "PULM:MODE": "SING",
        "PULM:POL": "NORM",
        "PULM:PER": "{period:g}",
        "PULM:WIDT": "{width:g}",
        "PULM:STAT": "ON",
        "MOD": "ON",
    }

    def _model_capabilities(self) -> Capabilities:
        if "SSG3021X" in self._nameplate:
            return replace(self.capabilities, frequency_hz=(9e3, 2.1e9))
        return self.capabilities
