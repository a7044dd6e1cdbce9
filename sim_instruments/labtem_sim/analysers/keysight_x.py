"""Simulated Keysight X-series analysers."""

from typing import Any, ClassVar

from labtem_sim.analysers.base import (
    Analyser,
    analyser_settings,
)
from labtem_sim.twin import Reply, Setting, command

_OVERLOAD_BIT = 1 << 4


class KeysightX(Analyser):
    identity = "Keysight Technologies,N9020B,{serial},A.33.03"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "EAV": "average", "AVER": "rms"}
    emi_filter = "DB6"
    flags_overload = True
    settings = analyser_settings(
        points=1001,
        own={
            "DET:TRAC1": Setting("detector", "AVER", *detectors),
            "BAND:TYPE": Setting("filter", "DB3", "DB3", "DB6"),
            "AVER:TYPE": Setting("averaging", "LOG", "LOG", "RMS"),
        },
    )

    def change(self, name: str, value: Any) -> None:
        if name == "filter" and self.state["detector"] in ("QPE", "EAV"):
            self.fail(-221, "Settings conflict;CISPR detector is on")
        else:
            super().change(name, value)

    @command(r"STAT:QUES:INT:COND\?")
    def integrity(self) -> Reply:
        return str(_OVERLOAD_BIT if self.overloaded else 0)
