"""Keysight X-series analysers."""

import re
from dataclasses import replace
from typing import ClassVar

from labtem_drivers.analysers.base import (
    ALL_DETECTORS,
    CISPR_BANDWIDTHS_HZ,
    ScpiAnalyser,
    ending_at,
)
from labtem_drivers.owned import Owned
from labtem_drivers.roles import Capabilities, Sweep

_OPTION_TOPS_HZ = {
    "503": 3.6e9,
    "507": 7e9,
    "508": 8.4e9,
    "513": 13.6e9,
    "526": 26.5e9,
    "532": 32e9,
    "543": 43e9,
    "544": 44e9,
    "550": 50e9,
}
_CXA_TOPS_HZ = _OPTION_TOPS_HZ | {"503": 3e9, "507": 7.5e9}
_CISPR_DETECTORS = ("quasi-peak", "average")


class KeysightXSeries(ScpiAnalyser):
    """Keysight X-series signal analysers and EMI receivers."""

    capabilities = Capabilities(
        frequency_hz=(10, 50e9),
        points=(2, 40001),
        detectors=ALL_DETECTORS,
        attenuation_db=50,
        reports_overload=True,
        preamplifier=True,
        cispr_rbw_hz=CISPR_BANDWIDTHS_HZ,
        cispr_average=True,
    )
    identity_pattern = r"(Keysight|Agilent).*N90\d\d"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM REAL,32", "FORM:BORD SWAP")
    owned = (Owned("external gain", "CORR:SA:GAIN", "0"),)
    after_preset = (
        Owned("unit", "UNIT:POW", "DBM"),
        Owned("reference offset", "DISP:WIND:TRAC:Y:RLEV:OFFS", "0"),
        Owned("frequency offset", "FREQ:OFFS", "0"),
        Owned("amplitude correction", "CORR:CSET:ALL:STAT", "OFF"),
        Owned("input impedance", "CORR:IMP", "50"),
        Owned("preamplifier", "POW:GAIN", "OFF"),
        Owned("averaging type coupling", "AVER:TYPE:AUTO", "ON"),
        Owned("EMC standard", "EMC:STAN", "NONE"),
        Owned("VBW coupling", "BAND:VID:AUTO", "ON"),
        Owned("trace mode", ":TRAC1:TYPE", "WRIT"),
        Owned("trigger", "TRIG:SOUR", "IMM"),
    )
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "EAV", "rms": "AVER"}
    filter_commands = ("BAND:TYPE DB3", "BAND:TYPE DB6")
    overload_status = ("STAT:QUES:INT:COND?", 1 << 4)
    highest_reference_dbm = 30

    _may_be_under_cispr = True

    def read_options(self) -> str | None:
        return self.ask_if_known("*OPT?", self.timeout_s)

    def model_capabilities(self, identity: str, options: str | None) -> Capabilities:
        if options is None:
            return self.capabilities
        tops_hz = _CXA_TOPS_HZ if "N9000" in identity else _OPTION_TOPS_HZ
        fitted_hz = [tops_hz[word] for word in re.findall(r"\w+", options) if word in tops_hz]
        model = ending_at(self.capabilities, max(fitted_hz, default=None))
        model = replace(model, preamplifier=bool(re.search(r"\bP\d\d\b", options)))
        is_emi_receiver = re.search("N90[34]8", identity)
        if is_emi_receiver or re.search(r"\bEMC\b|[NW]6141", options):
            return model
        return replace(model, detectors=("peak", "rms"), cispr_rbw_hz=(), cispr_average=False)

    def prepare(self) -> None:
        self._may_be_under_cispr = True
        super().prepare()
        # Corrections survive a preset, so they are not left to a query that may get no answer.
        if not self.accepts("CORR:CSET:ALL:STAT OFF"):
            self.write("SYST:DEF INP")
            self.raise_errors()

    def select_filter(self, sweep: Sweep) -> None:
        if self.able.cispr_rbw_hz != ():
            # A CISPR detector leaves the CISPR standard on, under which BAND:TYPE is an error.
            if self._may_be_under_cispr and not self.accepts("EMC:STAN NONE"):
                self.prepare()
            self._may_be_under_cispr = sweep.detector in _CISPR_DETECTORS
            super().select_filter(sweep)
        if sweep.detector != "peak":
            # An averaging type that was set stays, and the CISPR detectors need that of voltage.
            self.write("AVER:TYPE RMS" if sweep.detector == "rms" else "AVER:TYPE:AUTO ON")
