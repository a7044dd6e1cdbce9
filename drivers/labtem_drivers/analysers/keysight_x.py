"""Keysight X-series analysers."""

from typing import Any, ClassVar

from labtem_drivers.analysers.base import ALL_DETECTORS, ScpiAnalyser
from labtem_drivers.roles import Capabilities, Sweep


class KeysightXSeries(ScpiAnalyser):
    """Keysight X-series signal analysers and EMI receivers."""

    capabilities = Capabilities(
        frequency_hz=(10, 50e9),
        points=(2, 40001),
        detectors=ALL_DETECTORS,
        attenuation_db=50,
        reports_overload=True,
    )
    identity_pattern = r"(Keysight|Agilent).*N90\d\d"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM REAL,32", "FORM:BORD SWAP")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "EAV", "rms": "AVER"}
    filter_commands = ("BAND:TYPE DB3", "BAND:TYPE DB6")
    overload_status = ("STAT:QUES:INT:COND?", 1 << 4)

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        if sweep.detector == "rms":
            self.write("AVER:TYPE RMS")
        return super().configure(sweep)
