"""R&S FSV, FPL and ESR analysers."""

import re
from dataclasses import replace
from typing import Any, ClassVar

from labtem_drivers.analysers.base import (
    ALL_DETECTORS,
    CISPR_BANDWIDTHS_HZ,
    ScpiAnalyser,
    dwell_s,
    ending_at,
)
from labtem_drivers.owned import Owned
from labtem_drivers.replies import status_bits
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock, Sweep
from labtem_drivers.scpi import setting

_POWER_STATUS = "STAT:QUES:POW:COND?"
_OVERLOAD_BITS = 0b101
_DISCONNECTED_BIT = 1 << 3
_NORMAL_BANDWIDTHS_HZ = tuple(step * 10.0**power for power in range(7) for step in (1, 2, 3, 5))
# By the series, and then the number in the model's name.
_TOPS_GHZ: dict[str, dict[int, float]] = {
    "FSV": {3: 3.6, 4: 4, 7: 7, 13: 13.6, 30: 30, 40: 40}
    | {3004: 4, 3007: 7.5, 3013: 13.6, 3030: 30, 3044: 44},
    "FPL": {1003: 3, 1007: 7.5, 1014: 14, 1026: 26.5},
    "ESR": {3: 3.6, 7: 7, 26: 26.5},
}


class RohdeSchwarzFsv(ScpiAnalyser):
    """R&S FSV, FPL and ESR, in spectrum mode. Their binary traces are always little-endian."""

    capabilities = Capabilities(
        frequency_hz=(10, 44e9),
        points=(101, 32001),
        detectors=ALL_DETECTORS,
        attenuation_db=45,
        reports_overload=True,
        preamplifier=True,
        cispr_rbw_hz=CISPR_BANDWIDTHS_HZ,
        cispr_average=True,
        no_quasi_peak_rbw_hz=(1e6,),
    )
    identity_pattern = r"Rohde.*(FSV|FPL|ESR)"
    presets = ("INST SAN", "INIT:CONT OFF", "CALC:UNIT:POW DBM", "FORM REAL,32")
    after_preset = (
        Owned("unit", "CALC:UNIT:POW", "DBM"),
        Owned("reference offset", "DISP:WIND:TRAC:Y:RLEV:OFFS", "0"),
        Owned("frequency offset", "FREQ:OFFS", "0"),
        Owned("transducer", "CORR:TRAN", "OFF"),
        Owned("input impedance", "INP:IMP", "50"),
        Owned("preamplifier", "INP:GAIN:STAT", "OFF"),
        Owned("VBW coupling", "BAND:VID:AUTO", "ON"),
        Owned("trace mode", "DISP:WIND:TRAC:MODE", "WRIT"),
        Owned("trace maths", "CALC:MATH:STAT", "OFF"),
        Owned("trigger", "TRIG:SOUR", "IMM"),
    )
    detector = setting("DET", "Control the detector, in the maker's words.", cast=str)
    attenuation_db = setting("INP:ATT", "Control the input attenuation in dB.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "AVER", "rms": "RMS"}
    filter_commands = ("BAND:TYPE NORM", "BAND:TYPE PULS")
    overload_status = (_POWER_STATUS, _OVERLOAD_BITS)
    preamplifier_command = "INP:GAIN:STAT"
    highest_reference_dbm = 30

    def read_options(self) -> str | None:
        return self.ask_if_known("*OPT?", self.timeout_s)

    def model_capabilities(self, identity: str, options: str | None) -> Capabilities:
        model = self.capabilities
        if name := re.search(r"(FSV|FPL|ESR)[AR]?-?(\d+)", identity):
            top_ghz = _TOPS_GHZ[name[1]].get(int(name[2]))
            model = ending_at(model, top_ghz and top_ghz * 1e9)
        if options is None or "ESR" in identity:  # a test receiver needs no options for these
            return model
        model = replace(model, preamplifier=bool(re.search(r"\bB2[24]\b", options)))
        if re.search(r"\bK54\b", options):
            return model
        return replace(
            model,
            detectors=("peak", "rms"),
            rbw_hz=(*_NORMAL_BANDWIDTHS_HZ, 10e6),
            cispr_rbw_hz=(),
            cispr_average=False,
        )

    def take_stock(self) -> Stock:
        self.is_overloaded()  # refuses an input that is disconnected
        return super().take_stock()

    def is_overloaded(self) -> bool:
        bits = status_bits(self.ask(_POWER_STATUS))
        if bits & _DISCONNECTED_BIT:
            raise SetupError(
                "its overload protection has disconnected the RF input; remove the signal, then "
                "reconnect the input on its screen or with INP:ATT:PROT:RES"
            )
        return bool(bits & _OVERLOAD_BITS)

    def detector_word(self, sweep: Sweep) -> str:
        """AVER is a plain mean of the voltage. The CISPR average needs the CISPR filter."""
        if sweep.detector == "average" and self.has_cispr_filter(sweep.rbw_hz):
            return "CAV"
        return super().detector_word(sweep)

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        settings = super().configure(sweep)
        if not settings["cispr_filter"]:
            return settings
        if not (found := self.ask("BAND:TYPE?")).upper().startswith(("PULS", "CISP")):
            raise DriverError(f"the CISPR filter was set, but reads back as {found[:20]!r}")
        if sweep.time_s and sweep.detector in ("quasi-peak", "average"):
            # The trace's dwell is its sweep time. The EMI marker measurement, where a model has
            # one, keeps a dwell of its own.
            self.accepts(f"CALC:MARK:FUNC:FME:DWEL {dwell_s(sweep, sweep.time_s):g}")
        return settings
