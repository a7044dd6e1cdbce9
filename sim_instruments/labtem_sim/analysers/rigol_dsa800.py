"""Simulated Rigol DSA800 analysers."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.analysers.base import (
    Analyser,
    analyser_settings,
)
from labtem_sim.twin import Reply, Setting, command

_SWEEPING_BIT = 1 << 3


class RigolDsa800(Analyser):
    """Its *OPC? does not wait for a sweep, and even its ASCII traces have a block header."""

    identity = "Rigol Technologies,{model},{serial},00.01.19"
    usual_model = "DSA815"
    usual_options = ("EMI",)
    tops_hz: ClassVar = {"DSA815": 1.5e9, "DSA832": 3.2e9, "DSA875": 7.5e9}
    has_user_preset = True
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
            "TRAC:MATH:STAT": Setting("maths", False, left=(True,)),
        },
        without=("FORM", "DISP:WIND:TRAC:Y:RLEV"),
        renamed={
            "DISP:WIND:TRAC:Y:RLEV:OFFS": "DISP:WIN:TRAC:Y:RLEV:OFFS",
            "CORR:IMP": "INP:IMP",
            "TRIG:SOUR": "TRIG:SEQ:SOUR",
        },
    )
    _seen_busy = _presetting = False

    def lacks_option_for(self, name: str, value: Any) -> bool:
        is_emi = value == "QPE" or (name == "filter" and value)
        return is_emi and "EMI" not in self.options

    def change(self, name: str, value: Any) -> None:
        if name == "rbw" and self.state["filter"]:
            value = min(value, 120e3)
        super().change(name, value)

    @command(r"\*RST")
    def reset(self) -> Reply:
        self._presetting = bool(self.state)  # but not at power-on
        return super().reset()

    @command(r"\*(OPC\?|WAI)")
    def complete(self, which: str) -> Reply:
        """Asked straight after a preset, it answers 0 and does not wait."""
        was_busy, self._presetting = self._presetting, False
        return None if which == "WAI" else str(int(not was_busy))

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
