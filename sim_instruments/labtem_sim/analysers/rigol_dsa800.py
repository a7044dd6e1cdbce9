"""Simulated Rigol DSA800 analysers."""

import time
from typing import ClassVar

import numpy as np

from labtem_sim.analysers.base import (
    Analyser,
    analyser_settings,
)
from labtem_sim.twin import Reply, Setting, command

_SWEEPING_BIT = 1 << 3


class RigolDsa800(Analyser):
    """Its *OPC? does not wait for a sweep, and even its ASCII traces have a block header."""

    identity = "Rigol Technologies,DSA815,{serial},00.01.19"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "VAV": "average", "RMS": "rms"}
    emi_filter = True
    settings = analyser_settings(
        points=601,
        own={
            "DISP:WIN:TRAC:Y:RLEV": Setting("reference", 0, -100, 20),
            "SWE:POIN": Setting("points", 601, 601, 601),
            "POW:ATT": Setting("attenuation", 10, 0, 30),
            "FORM:TRAC:DATA": Setting("format", "ASC", "ASC", "REAL,32"),
            "DET:FUNC": Setting("detector", "RMS", *detectors),
            "BAND:EMIF:STAT": Setting("filter", False),
        },
        without=("FORM", "DISP:WIND:TRAC:Y:RLEV"),
    )
    _seen_busy = False

    def settle(self) -> None:
        """Only the status query ends a sweep."""

    def ascii(self, values: np.ndarray) -> str:
        text = " " + ", ".join(f"{value:.6e}" for value in values)
        return f"#9{len(text):09d}{text}"

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._pending and self._seen_busy and time.monotonic() >= self._pending.ends_at:
            super().settle()
        self._seen_busy = bool(self._pending)
        return str(_SWEEPING_BIT if self._seen_busy else 0)
