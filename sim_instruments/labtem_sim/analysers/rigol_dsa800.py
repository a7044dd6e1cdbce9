"""Simulated Rigol DSA800 analysers."""

import time
from typing import ClassVar

import numpy as np

from labtem_sim.analysers.base import (
    Analyser,
    analyser_settings,
)
from labtem_sim.twin import Reply, Setting, command


class RigolDsa800(Analyser):
    """Its *OPC? does not wait for a sweep, and even its ASCII traces have a block header."""

    identity = "Rigol Technologies,DSA815,{serial},00.01.19"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "VAV": "average", "RMS": "rms"}
    emi_filter = True
    settings = analyser_settings(
        601,
        FORM=None,
        DISP_WIND_TRAC_Y_RLEV=None,
        DISP_WIN_TRAC_Y_RLEV=Setting("reference", 0, -100, 20),
        SWE_POIN=Setting("points", 601, 601, 601),
        POW_ATT=Setting("attenuation", 10, 0, 30),
        FORM_TRAC_DATA=Setting("format", "ASC", "ASC", "REAL,32"),
        DET_FUNC=Setting("detector", "RMS", *detectors),
        BAND_EMIF_STAT=Setting("filter", False),
    )
    _seen_busy = False

    def settle(self) -> None:
        pass

    def ascii(self, values: np.ndarray) -> str:
        text = " " + ", ".join(f"{value:.6e}" for value in values)
        return f"#9{len(text):09d}{text}"

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._pending and self._seen_busy and time.monotonic() >= self._pending[1]:
            super().settle()
        self._seen_busy = bool(self._pending)
        return str(8 * self._seen_busy)
