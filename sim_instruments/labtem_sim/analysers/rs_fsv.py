"""Simulated R&S FSV, FPL and ESR analysers."""

from typing import ClassVar

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.twin import Reply, Setting, command


class RohdeSchwarzFsv(Analyser):
    identity = "Rohde&Schwarz,FSV-7,{serial},3.50"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "AVER": "average", "RMS": "rms"}
    emi_filter = "PULS"
    flags_overload = True
    settings = analyser_settings(
        691,
        POW_ATT=None,
        UNIT_POW=None,
        INST=Setting("mode", "SAN", "SAN"),
        SWE_POIN=Setting("points", 691, 101, 32001),
        INP_ATT=Setting("attenuation", 10, 0, 75),
        CALC_UNIT_POW=Setting("unit", "DBM", "DBM", "DBUV"),
        DET=Setting("detector", "RMS", *detectors),
        BAND_TYPE=Setting("filter", "NORM", "NORM", "PULS"),
    )

    @command(r"STAT:QUES:POW:COND\?")
    def power_status(self) -> Reply:
        return str(4 * self.overloaded)
