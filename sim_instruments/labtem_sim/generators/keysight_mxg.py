"""Simulated Keysight MXG and EXG generators."""

from typing import ClassVar

from labtem_sim.generators.base import SCPI_SETTINGS, Generator, switch
from labtem_sim.twin import Setting

_REFERENCE_DBM = 5.0


class KeysightMxg(Generator):
    """The master switch hides every modulation, and the level shown includes an offset."""

    identity = "Agilent Technologies,{model},{serial},A.01.80"
    default_model, default_options = "N5181A", ("506", "UNT", "UNU")
    tops_hz: ClassVar = {"501": 1e9, "503": 3e9, "506": 6e9}
    settings: ClassVar = SCPI_SETTINGS | {
        "FREQ": Setting("frequency", 1e9, 100e3, 6e9),
        "FREQ:MODE": Setting("frequency_mode", "CW", "CW", "FIX", "LIST", left=("LIST",)),
        "FREQ:REF:STAT": switch("frequency_reference"),
        "POW": Setting("level", -110, -110, 23, left=(-30,)),
        "POW:MODE": Setting("level_mode", "FIX", "FIX", "LIST", left=("LIST",)),
        "POW:REF:STAT": switch("level_reference"),
        "POW:ALC": switch("alc", True),
        "POW:ALC:SOUR": Setting("alc_source", "INT", "INT", "DIOD", left=("DIOD",)),
        "POW:ATT:AUTO": switch("attenuator", True),
        "POW:USER:ENAB": Setting("limited", False, kept=True, left=(True,)),
        "POW:USER:MAX": Setting("limit", 30, -110, 30, kept=True, left=(10, -15)),
        "AM:INT:FREQ": Setting("rate", 400, 0.1, 2e6),
        "AM:INT:FUNC:SHAP": Setting("am_shape", "SINE", "SINE", "SQU", left=("SQU",)),
        "AM:TYPE": Setting("am_type", "LIN", "LIN", "EXP"),
        "AM2:STAT": switch("am2"),
        "FM2:STAT": switch("fm2"),
        "PM2:STAT": switch("pm2"),
        "DM:STAT": switch("iq"),
        "OUTP:MOD:STAT": switch("master"),
        "PULM:SOUR": Setting("pulse_source", "INT", "INT", "EXT", left=("EXT",)),
        "PULM:SOUR:INT": Setting(
            "pulse_trigger", "FRUN", "FRUN", "SQU", "TRIG", left=("SQU", "TRIG")
        ),
        "PULM:INT:PER": Setting("pulse_period", 4e-6, 3e-8, 42, left=(1,)),
        "PULM:INT:PWID": Setting("pulse_width", 2e-6, 2e-8, 42, left=(0.1,)),
    }

    def lacks(self, name: str) -> bool:
        if name == "iq":
            return not self.model.startswith(("N5182", "N5172"))
        if name in ("am2", "fm2", "pm2"):
            return not self.model.endswith("B")
        if name.startswith("pulse"):
            return not {"UNU", "UNW"} & set(self.options)
        return name in ("am", "fm", "pm") and "UNT" not in self.options

    def asked_dbm(self) -> float:
        return super().asked_dbm() + (_REFERENCE_DBM if self.state["level_reference"] else 0)
