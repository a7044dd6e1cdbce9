"""Simulated R&S FSV, FPL and ESR analysers."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.analysers.base import Analyser, analyser_settings
from labtem_sim.twin import Reply, Setting, command

_OVERLOAD_BIT = 1 << 2
_DISCONNECTED_BIT = 1 << 3
_PROTECTION_DBM = 27.0
_CISPR_WIDTHS_HZ = (200, 9e3, 120e3, 1e6)
_NORMAL_WIDTHS_HZ = tuple(step * 10**power for power in range(8) for step in (1, 2, 3, 5))


class RohdeSchwarzFsv(Analyser):
    """Always little-endian. A width that its filter lacks becomes the next wider one."""

    identity = "Rohde&Schwarz,{model},{serial},3.50"
    usual_model = "FSV-7"
    usual_options = ("B22", "K54")
    tops_hz: ClassVar = {
        "FSV-7": 7e9,
        "FSV3004": 4e9,
        "FSV3044": 44e9,
        "FPL1003": 3e9,
        "FPL1007": 7.5e9,
        "ESR-3": 3.6e9,
        "ESR-7": 7e9,
    }
    detectors: ClassVar = {
        "POS": "peak",
        "QPE": "quasi-peak",
        "AVER": "average",
        "CAV": "average",
        "RMS": "rms",
    }
    emi_filter = "PULS"
    flags_overload = True
    settings = analyser_settings(
        points=691,
        own={
            "INST": Setting("mode", "SAN", "SAN"),
            "SWE:POIN": Setting("points", 691, 101, 32001),
            "DET": Setting("detector", "RMS", *detectors),
            "BAND:TYPE": Setting("filter", "NORM", "NORM", "PULS", "CISP"),
            "CALC:MATH:STAT": Setting("maths", False, left=(True,)),
            "CALC:MARK:FUNC:FME:DWEL": Setting("marker dwell", 1, 1e-4, 100),
        },
        without=("FORM:BORD",),
        renamed={
            "POW:ATT": "INP:ATT",
            "POW:GAIN": "INP:GAIN:STAT",
            "UNIT:POW": "CALC:UNIT:POW",
            "CORR:IMP": "INP:IMP",
            "CORR:CSET:ALL:STAT": "CORR:TRAN",
            "TRAC1:MODE": "DISP:WIND:TRAC:MODE",
        },
    )
    disconnected = False

    @property
    def _has_protection(self) -> bool:
        return self.model.startswith(("FPL", "FSV30"))

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self.disconnected = self._has_protection and random.random() < 0.1

    def lacks_option_for(self, name: str, value: Any) -> bool:
        if self.model.startswith("ESR"):
            return False
        if name == "preamplifier" and value:
            return not {"B22", "B24"} & set(self.options)
        return value in ("QPE", "CAV", "PULS") and "K54" not in self.options

    def change(self, name: str, value: Any) -> None:
        state = self.state
        is_cispr = state["filter"] == "PULS"
        no_quasi_peak = value == "QPE" and is_cispr and state["rbw"] == 1e6
        if no_quasi_peak or (value == "CAV" and not is_cispr):
            self.fail(-221, "Settings conflict")
            return
        if name == "rbw":
            widths_hz = _CISPR_WIDTHS_HZ if is_cispr else _NORMAL_WIDTHS_HZ
            value = next((width for width in widths_hz if width >= value), widths_hz[-1])
        super().change(name, "PULS" if value == "CISP" else value)

    def detected_dbm(self, time_s: float, detector: str) -> np.ndarray:
        level_dbm = super().detected_dbm(time_s, detector)
        if self._has_protection and level_dbm.max() > _PROTECTION_DBM:
            self.disconnected = True
        if self.disconnected:
            floor_w = self.world.noise_w(self.state["rbw"], self.state["attenuation"])
            return 10 * np.log10(floor_w * abs(self.world.noise(len(level_dbm))) ** 2) + 30
        return level_dbm

    @command(r"\*OPT\?")
    def list_options(self) -> Reply:
        return ",".join(self.options) or "0"

    @command(r"INP:ATT:PROT:RES")
    def reconnect(self) -> Reply:
        self.disconnected = False
        return None

    @command(r"STAT:QUES:POW:COND\?")
    def power_status(self) -> Reply:
        if self.disconnected:
            return str(_DISCONNECTED_BIT)
        return str(_OVERLOAD_BIT if self.overloaded else 0)
