"""Simulated R&S FSV, FPL and ESR analysers."""

from typing import ClassVar

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.twin import Reply, Setting, command

_OVERLOAD_BIT = 1 << 2


class RohdeSchwarzFsv(Analyser):
    identity = "Rohde&Schwarz,FSV-7,{serial},3.50"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "AVER": "average", "RMS": "rms"}
    emi_filter = "PULS"
    flags_overload = True
    settings = analyser_settings(
        points=691,
        own={
            "INST": Setting("mode", "SAN", "SAN"),
            "SWE:POIN": Setting("points", 691, 101, 32001),
            "INP:ATT": Setting("attenuation", 10, 0, 75),
            "CALC:UNIT:POW": Setting("unit", "DBM", "DBM", "DBUV"),
            "DET": Setting("detector", "RMS", *detectors),
            "BAND:TYPE": Setting("filter", "NORM", "NORM", "PULS"),
        },
        without=("POW:ATT", "UNIT:POW"),
    )

    @command(r"STAT:QUES:POW:COND\?")
    def power_status(self) -> Reply:
        return str(_OVERLOAD_BIT if self.overloaded else 0)
