"""Simulated Siglent SSA3000X analysers."""

from typing import ClassVar

import numpy as np

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.twin import Setting


class SiglentSsa3000x(Analyser):
    """751 points, always little-endian, and a trailing comma in ASCII."""

    identity = "Siglent Technologies,SSA3021X,{serial},1.3.9.8"
    detectors: ClassVar = {"POS": "peak", "QUAS": "quasi-peak", "AVER": "average"}
    emi_filter = "EMI"
    settings = analyser_settings(
        points=751,
        own={
            "BWID": Setting("rbw", 1e6, 1, 1e6),
            "SWE:POIN": Setting("points", 751, 751, 751),
            "FORM": Setting("format", "ASC", "ASC", "REAL"),
            "DET:TRAC1": Setting("detector", "AVER", *detectors),
            "FILT:TYPE": Setting("filter", "GAUSS", "GAUSS", "EMI"),
        },
        without=("BAND:RES", "FORM:BORD"),
    )

    def spoilt(self) -> bool:
        return False  # it is not known to have an error queue that could tell

    def ascii(self, values: np.ndarray) -> str:
        return super().ascii(values) + ","
