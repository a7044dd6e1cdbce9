"""Simulated Keysight X-series analysers."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.analysers.response import log_average_dbm
from labtem_sim.twin import Reply, Setting, command

_OVERLOAD_BIT = 1 << 4
_CISPR_DETECTORS = ("QPE", "EAV")
_OPTION_TOPS_HZ = {"503": 3.6e9, "507": 7e9, "508": 8.4e9, "513": 13.6e9, "526": 26.5e9}


class KeysightX(Analyser):
    """A preset leaves the input group alone. A CISPR detector turns the CISPR standard on."""

    identity = "Keysight Technologies,{model},{serial},A.33.03"
    usual_model = "N9020B"
    usual_options = ("550", "P50", "EMC")
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "EAV": "average", "AVER": "rms"}
    emi_filter = "DB6"
    flags_overload = True
    settings = analyser_settings(
        points=1001,
        own={
            "DET:TRAC1": Setting("detector", "AVER", *detectors),
            "BAND:TYPE": Setting("filter", "DB3", "DB3", "DB6"),
            "EMC:STAN": Setting("standard", "NONE", "NONE", "CISP", left=("CISP",)),
            "AVER:TYPE": Setting("averaging", "LOG", "LOG", "RMS", "SCAL", left=("RMS",)),
            "AVER:TYPE:AUTO": Setting("averaging coupled", True),
            "CORR:SA:GAIN": Setting("external gain", 0, -120, 120, kept=True, left=(20, -6)),
            "CORR:IMP": Setting("impedance", 50, 50, 75, kept=True, left=(75,)),
        },
        renamed={"TRAC1:MODE": "TRAC1:TYPE"},
    )

    @property
    def top_hz(self) -> float:
        return next((hz for name, hz in _OPTION_TOPS_HZ.items() if name in self.options), 50e9)

    def lacks_option_for(self, name: str, value: Any) -> bool:
        if name == "preamplifier" and value:
            return not any(option.startswith("P") for option in self.options)
        is_emc = name in ("filter", "standard") or value in _CISPR_DETECTORS
        return is_emc and not {"EMC", "N6141A", "W6141A"} & set(self.options)

    def change(self, name: str, value: Any) -> None:
        if name == "filter" and self.state["standard"] == "CISP":
            self.fail(-221, "Settings conflict;EMC standard is CISPR")
            return
        super().change(name, value)
        if name == "averaging":
            self.state["averaging coupled"] = False
        if self.state["detector"] in _CISPR_DETECTORS:
            self.state["standard"] = "CISP"

    def detected_dbm(self, time_s: float, detector: str) -> np.ndarray:
        """All but the peak detector work on the scale of an averaging type that was set by hand."""
        if detector == "peak" or self.state["averaging coupled"]:
            return super().detected_dbm(time_s, detector)
        if self.state["averaging"] == "RMS":
            return super().detected_dbm(time_s, "rms")
        level_dbm = super().detected_dbm(time_s, "average" if detector == "rms" else detector)
        if self.state["averaging"] == "LOG":
            return log_average_dbm(level_dbm, super().detected_dbm(time_s, "peak"))
        return level_dbm

    @command(r"\*OPT\?")
    def list_options(self) -> Reply:
        return f'"{",".join(self.options)}"'

    @command(r"SYST:DEF INP")
    def restore_input(self) -> Reply:
        self.state |= {one.name: one.default for one in self.settings.values() if one.kept}
        return None

    @command(r"STAT:QUES:INT:COND\?")
    def integrity(self) -> Reply:
        return str(_OVERLOAD_BIT if self.overloaded else 0)
