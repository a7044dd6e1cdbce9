"""Siglent SSA3000X analysers."""

import re
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.analysers.base import (
    CISPR_BANDWIDTHS_HZ,
    EMI_BANDWIDTHS_HZ,
    ONE_THREE_STEPS_HZ,
    ScpiAnalyser,
    confirm_time,
    dwell_s,
    ending_at,
)
from labtem_drivers.owned import Owned
from labtem_drivers.replies import confirm, number
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock, Sweep
from labtem_drivers.scpi import setting

_USUAL_DWELL_S = 1.0  # where none is asked for: the quasi-peak meter has settled by then
_LONGEST_DWELL_S = 10.0


class SiglentSsa3000x(ScpiAnalyser):
    """Siglent SSA3000X, Plus, -R and SVA1000X. With no error queue, read-back is the only check."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 7.5e9),
        points=(751, 751),
        detectors=("peak", "quasi-peak", "average"),
        rbw_hz=(*ONE_THREE_STEPS_HZ, *EMI_BANDWIDTHS_HZ),
        attenuation_db=50,
        preamplifier=True,
        cispr_rbw_hz=CISPR_BANDWIDTHS_HZ,
        cispr_average=False,
    )
    identity_pattern = r"Siglent.*(SSA3|SVA1)"
    error_query = None
    # The width of its binary numbers depends on the model.
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM ASC")
    after_preset = (
        Owned("averaging type", "AVER:TYPE", "VOLT"),
        Owned("unit", "UNIT:POW", "DBM"),
        Owned("reference offset", "DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS", "0"),
        Owned("frequency offset", "FREQ:OFFS", "0"),
        Owned("amplitude correction", "CORR:CSET:ALL:STAT", "OFF"),
        Owned("input impedance", "CORR:IMP", "50"),
        Owned("preamplifier", "POW:GAIN", "OFF"),
        Owned("VBW coupling", "BWID:VID:AUTO", "ON"),
        Owned("trace mode", ":TRAC1:MODE", "WRIT"),
        Owned("trigger", "TRIG:SOUR", "IMM"),
    )
    rbw_hz = setting("BWID", "Control the resolution bandwidth in Hz.")
    quasi_peak_dwell_s = setting("QPD:DWEL:TIME", "Control the quasi-peak dwell in seconds.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QUAS", "average": "AVER"}
    filter_commands = ("FILT:TYPE GAUSS", "FILT:TYPE EMI")
    trace_query = "TRAC:DATA? 1"
    highest_reference_dbm = 30
    option_hint = "; the EMI filter and quasi-peak need Siglent's EMI option"

    _has_wide_emi_filter = True

    def model_capabilities(self, identity: str, options: str | None) -> Capabilities:
        """The name ends in the top frequency: an SSA3021X reaches 2.1 GHz."""
        name = re.search(r"(?:SSA30|SVA10)(\d\d)", identity)
        return ending_at(self.capabilities, int(name[1]) * 1e8 if name else None)

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        if self.ask_if_known("FILT:TYPE?") is None:
            stock.cautions.append(
                "it did not answer for its filter type, so the CISPR filter cannot be confirmed; "
                "at a CISPR bandwidth, check by hand that its display shows the EMI filter."
            )
        return stock

    def _confirm_cispr_filter(self) -> bool | None:
        """None where it does not tell."""
        found = self.ask_if_known("FILT:TYPE?")
        if found is None:
            return None
        if not found.upper().startswith("EMI"):
            raise SetupError(
                f"the CISPR filter was set, but reads back as {found[:20]!r}{self.option_hint}"
            )
        return True

    def has_cispr_filter(self, rbw_hz: float) -> bool:
        return self._has_wide_emi_filter if rbw_hz == 1e6 else super().has_cispr_filter(rbw_hz)

    def select_filter(self, sweep: Sweep) -> None:
        """Not every unit has the 1 MHz EMI filter. The 3 dB one is wider, so it reads no lower."""
        super().select_filter(sweep)
        if sweep.rbw_hz == 1e6 and self._has_wide_emi_filter:
            self.rbw_hz = sweep.rbw_hz
            kind = self.ask_if_known("FILT:TYPE?") or "EMI"
            if self.rbw_hz != sweep.rbw_hz or not kind.upper().startswith("EMI"):
                self._has_wide_emi_filter = False
                super().select_filter(sweep)

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        settings = super().configure(sweep)
        if settings["cispr_filter"]:
            settings["cispr_filter"] = self._confirm_cispr_filter()
        level_dbm = self.ask(f"{self.reference_level_command}?")
        confirm("the reference level", self.reference_level_dbm(sweep), level_dbm, 1)
        if sweep.detector == "quasi-peak":
            asked_s = dwell_s(sweep, sweep.time_s) if sweep.time_s else _USUAL_DWELL_S
            self.quasi_peak_dwell_s = wanted_s = min(asked_s, _LONGEST_DWELL_S)
            settings["quasi_peak_dwell_s"] = self.quasi_peak_dwell_s
            confirm_time("quasi-peak dwell", wanted_s, settings["quasi_peak_dwell_s"])
            settings["sweep_time_s"] = self.sweep_time_s  # which may have followed the dwell
            confirm_time("sweep time", sweep.time_s or 0, settings["sweep_time_s"])
        return settings

    def read_trace_dbm(self, points: int) -> NDArray[Any]:
        levels = self.ask(self.trace_query).removesuffix(",").split(",")
        if len(levels) != points:
            raise DriverError(f"expected a trace of {points} points, but it has {len(levels)}")
        return np.array([number(level) for level in levels])
