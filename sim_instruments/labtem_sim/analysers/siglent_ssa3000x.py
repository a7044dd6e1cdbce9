"""Simulated Siglent SSA3000X analysers."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.analysers.response import log_average_dbm
from labtem_sim.twin import Reply, Setting

_METER_S = 0.1  # the time constant of a quasi-peak meter in CISPR bands C and D


class SiglentSsa3000x(Analyser):
    """751 points, always little-endian, and a trailing comma in ASCII. It reports no errors."""

    identity = "Siglent Technologies,{model},{serial},1.3.9.8"
    usual_model = "SSA3021X"
    usual_options = ("EMI",)
    tops_hz: ClassVar = {"015X": 1.5e9, "021X": 2.1e9, "032X": 3.2e9, "050X": 5e9, "075X": 7.5e9}
    has_user_preset = True
    detectors: ClassVar = {"POS": "peak", "QUAS": "quasi-peak", "AVER": "average"}
    emi_filter = "EMI"
    settings = analyser_settings(
        points=751,
        own={
            "BWID": Setting("rbw", 1e6, 1, 1e6),
            "SWE:POIN": Setting("points", 751, 751, 751),
            "SWE:TIME": Setting("time", 0.1, 917e-6, 1000),
            "FORM": Setting("format", "REAL", "ASC", "REAL"),
            "DET:TRAC1": Setting("detector", "AVER", *detectors),
            "FILT:TYPE": Setting("filter", "GAUSS", "GAUSS", "EMI"),
            "AVER:TYPE": Setting("averaging", "LOGP", "LOGP", "POW", "VOLT", left=("POW", "VOLT")),
            "QPD:DWEL:TIME": Setting("dwell", 0.05, 0, 10, left=(0.001,)),
        },
        without=("BAND:RES", "FORM:BORD"),
        renamed={
            "BAND:VID:AUTO": "BWID:VID:AUTO",
            "DISP:WIND:TRAC:Y:RLEV:OFFS": "DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS",
        },
    )

    def fail(self, code: int, text: str) -> Reply:
        return None

    def spoilt(self) -> bool:
        return False  # it is not known to have an error queue that could tell

    def lacks_option_for(self, name: str, value: Any) -> bool:
        return value in ("QUAS", "EMI") and "EMI" not in self.options

    def change(self, name: str, value: Any) -> None:
        if name == "rbw" and self.state["filter"] != "EMI":
            value = {200: 300, 9e3: 10e3, 120e3: 100e3}.get(value, value)
        super().change(name, value)

    def detected_dbm(self, time_s: float, detector: str) -> np.ndarray:
        averaging = self.state["averaging"] if detector == "average" else None
        level_dbm = super().detected_dbm(time_s, "rms" if averaging == "POW" else detector)
        if averaging == "LOGP":
            return log_average_dbm(level_dbm, super().detected_dbm(time_s, "peak"))
        if detector == "quasi-peak":
            # The step response of a critically damped meter.
            constants = max(self.state["dwell"], 1e-3) / _METER_S
            level_dbm += 20 * np.log10(1 - (1 + constants) * np.exp(-constants))
        return level_dbm

    def sends_doubles(self) -> bool:
        return self.model.endswith(("Plus", "-R")) or self.model.startswith("SVA")

    def ascii(self, values: np.ndarray) -> str:
        return super().ascii(values) + ","
