"""Simulated R&S SMB generators."""

from typing import ClassVar

from labtem_sim.generators.base import PULSE_SETTINGS, SCPI_SETTINGS, Generator, switch
from labtem_sim.twin import Reply, Setting, command

_MODULATIONS = ("am", "fm", "pm", "pulse", "iq")


class RohdeSchwarzSmb(Generator):
    """POW:POW is the level without the offset. The level limit does not show in it."""

    identity = "Rohde&Schwarz,{model},{serial},5.00"
    default_model, default_options = "SMB100A", ("SMB-B106", "SMB-K22")
    tops_hz: ClassVar = {"SMB-B101": 1.1e9, "SMB-B102": 2.2e9, "SMB-B103": 3.2e9}
    settings: ClassVar = SCPI_SETTINGS | {
        "FREQ:CW": Setting("frequency", 1e9, 9e3, 6e9),
        "FREQ:MODE": Setting("frequency_mode", "CW", "CW", "FIX", "SWE", "LIST", left=("SWE",)),
        "POW:POW": Setting("level", -30, -145, 25),
        "POW:MODE": Setting("level_mode", "CW", "CW", "FIX", "SWE", left=("SWE",)),
        "POW:LIM": Setting("limit", 30, -145, 30, kept=True, left=(20, 10, -15)),
        "POW:ALC": Setting("alc", "AUTO", "AUTO", "ON", "OFF", left=("OFF",)),
        "OUTP:AMOD": Setting("attenuator", "AUTO", "AUTO", "FIX", left=("FIX",)),
        "LFO1:FREQ": Setting("rate", 1e3, 0.1, 1e6),
        "LFO1:SHAP": Setting("am_shape", "SINE", "SINE", "SQU", left=("SQU",)),
        "LFO:FREQ:MODE": Setting("rate_mode", "CW", "CW", "FIX", "SWE"),
        "IQ:STAT": switch("iq"),
        **PULSE_SETTINGS,
    }
    _suspended: tuple[str, ...] = ()

    def lacks(self, name: str) -> bool:
        if name == "iq":
            return "SMBV" not in self.model
        return name.startswith("pulse") and "SMB-K22" not in self.options

    def asked_dbm(self) -> float:
        return float(self.state["level"])

    @command(r"(?:SOUR:)?MOD(?::STAT)? (ON|OFF|1|0)")
    def switch_all(self, word: str) -> Reply:
        """On brings back all that off had turned off."""
        on = word in ("ON", "1")
        if not on:
            self._suspended = tuple(name for name in _MODULATIONS if self.state[name])
        for name in self._suspended:
            self.change(name, on)
        return None
