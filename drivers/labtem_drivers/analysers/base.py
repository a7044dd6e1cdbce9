"""What all spectrum analysers share."""

import math
import time
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.analysers.freshness import SeenTraces, wait_out
from labtem_drivers.analysers.preset import PresetDriver
from labtem_drivers.replies import confirm, status_bits
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock, Sweep, Trace
from labtem_drivers.scpi import setting

EMI_BANDWIDTHS_HZ = (200.0, 9e3, 120e3)
CISPR_BANDWIDTHS_HZ = (*EMI_BANDWIDTHS_HZ, 1e6)
ALL_DETECTORS = ("peak", "quasi-peak", "average", "rms")
ONE_THREE_STEPS_HZ = (100.0, 300.0, 1e3, 3e3, 10e3, 30e3, 100e3, 300e3, 1e6)
# Where an analyser cannot report overload, this much at its mixer counts as one.
MIXER_LIMIT_DBM = -10.0
PREAMPLIFIER_GAIN_DB = 20.0  # nominal: an analyser corrects its levels for the true gain
_DWELL_SHARE = 0.98  # of the time asked for, which an analyser may round


def mixer_overloaded(level_dbm: NDArray[Any], attenuation_db: float) -> bool:
    return bool(level_dbm.max() - attenuation_db > MIXER_LIMIT_DBM)


def dwell_s(sweep: Sweep, sweep_time_s: float) -> float:
    """The time on each RBW of the span."""
    return sweep_time_s / max((sweep.stop_hz - sweep.start_hz) / sweep.rbw_hz, 1)


def confirm_time(name: str, wanted_s: float, found_s: float) -> None:
    if found_s < _DWELL_SHARE * wanted_s:
        raise SetupError(
            f"its {name} was set to {wanted_s:g} s, but reads back as {found_s:g} s; "
            "ask for a shorter dwell or a narrower band"
        )


def ending_at(family: Capabilities, top_hz: float | None) -> Capabilities:
    """A model that is not known keeps its family's range."""
    low_hz, high_hz = family.frequency_hz
    return replace(family, frequency_hz=(low_hz, top_hz or high_hz))


def _gain_db(sweep: Sweep) -> float:
    return PREAMPLIFIER_GAIN_DB if sweep.preamplifier else 0.0


def _only_span_moves(old: Sweep, new: Sweep) -> bool:
    """Whether a new start and stop are enough. Other detectors and dwells need a whole set-up."""
    same_otherwise = replace(old, start_hz=new.start_hz, stop_hz=new.stop_hz) == new
    return same_otherwise and new.detector == "peak" and not new.time_s


class ScpiAnalyser(PresetDriver):
    """A swept analyser. A family declares the commands and words in which it differs."""

    start_hz = setting("FREQ:STAR", "Control the start frequency in Hz.")
    stop_hz = setting("FREQ:STOP", "Control the stop frequency in Hz.")
    rbw_hz = setting("BAND:RES", "Control the resolution bandwidth in Hz.")
    points = setting("SWE:POIN", "Control the number of points.")
    attenuation_db = setting("POW:ATT", "Control the input attenuation in dB.")
    sweep_time_s = setting("SWE:TIME", "Control the sweep time in seconds.")
    detector = setting("DET:TRAC1", "Control the detector, in the maker's words.", cast=str)

    detector_words: ClassVar[dict[str, str]]
    filter_commands: ClassVar[tuple[str, str]]  # for the normal filters, and the 6 dB EMI ones
    reference_level_command: ClassVar[str] = "DISP:WIND:TRAC:Y:RLEV"
    trace_query: ClassVar[str] = "TRAC? TRACE1"
    overload_status: ClassVar[tuple[str, int] | None] = None  # the query and its bits
    preamplifier_command: ClassVar[str] = "POW:GAIN"
    highest_reference_dbm: ClassVar[float] = math.inf
    option_hint: ClassVar[str] = ""  # added where a filter or detector does not take

    # Real seconds in one of the instrument's. A simulated bench sets it.
    time_scale: float | None = None

    _model: Capabilities | None = None
    _preamplified = False
    # The sweep that the instrument is known to be set for, and the settings that it read back.
    _in_force: tuple[Sweep, dict[str, Any]] | None = None

    @property
    def able(self) -> Capabilities:
        """This model's capabilities, or its family's until stock has been taken."""
        return self._model or self.capabilities

    def model_capabilities(self, identity: str, options: str | None) -> Capabilities:
        """`options` is None where they are not known."""
        return self.capabilities

    def read_options(self) -> str | None:
        return None

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        if (options := self.read_options()) is not None:
            stock.state["options"] = options
        identity = self._identity or self.identify()
        stock.capabilities = self._model = self.model_capabilities(identity, options)
        return stock

    def prepare(self) -> None:
        self._in_force, self._preamplified = None, False
        super().prepare()

    def round_trip(self) -> str:
        self.raise_errors()
        return f"RBW reads {self.rbw_hz:g} Hz"

    def has_cispr_filter(self, rbw_hz: float) -> bool:
        widths_hz = self.able.cispr_rbw_hz
        return rbw_hz in (EMI_BANDWIDTHS_HZ if widths_hz is None else widths_hz)

    def detector_word(self, sweep: Sweep) -> str:
        return self.detector_words[sweep.detector]

    def select_filter(self, sweep: Sweep) -> None:
        normal_filter, emi_filter = self.filter_commands
        self.write(emi_filter if self.has_cispr_filter(sweep.rbw_hz) else normal_filter)

    def reference_level_dbm(self, sweep: Sweep) -> float:
        full_mixer_dbm = sweep.attenuation_db - _gain_db(sweep) + MIXER_LIMIT_DBM
        return min(full_mixer_dbm, self.highest_reference_dbm)

    def _switch_preamplifier(self, wanted: bool) -> None:
        """The preset left it off, so an analyser without one hears nothing of it."""
        if not (wanted or self._preamplified):
            return
        self._preamplified = True  # until it is known to be off
        self.write(f"{self.preamplifier_command} {'ON' if wanted else 'OFF'}")
        self.raise_errors()
        found = self.ask_if_known(f"{self.preamplifier_command}?")
        if found and (found.upper().lstrip("+") in ("1", "ON")) != wanted:
            raise SetupError(f"its preamplifier does not switch, and reads back as {found[:20]!r}")
        self._preamplified = wanted

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        """Set up, check the error queue, and return the settings read back."""
        word = self.detector_word(sweep)
        # The CISPR detectors pin the filter and its bandwidth, so leave them first.
        self.detector = self.detector_words["peak"]
        self.select_filter(sweep)
        self.start_hz, self.stop_hz, self.rbw_hz = sweep.start_hz, sweep.stop_hz, sweep.rbw_hz
        fewest_points, most_points = self.capabilities.points
        if fewest_points != most_points:
            self.points = sweep.points
        self.detector, self.attenuation_db = word, sweep.attenuation_db
        self._switch_preamplifier(sweep.preamplifier)
        self.write(f"{self.reference_level_command} {self.reference_level_dbm(sweep):g}")
        self.write("SWE:TIME:AUTO ON")
        # A sweep faster than the coupled time would read low.
        if sweep.time_s and sweep.time_s > self.sweep_time_s:
            self.sweep_time_s = sweep.time_s
        try:
            self.raise_errors()
            if not (found := self.detector).upper().startswith(word):
                raise DriverError(
                    f"the detector was set to {word}, but reads back as {found[:20]!r}"
                )
            rbw_hz = confirm("the RBW", sweep.rbw_hz, self.rbw_hz, 0.11 * sweep.rbw_hz)
        except DriverError as error:
            if sweep.detector == "quasi-peak" or self.has_cispr_filter(sweep.rbw_hz):
                raise type(error)(f"{error}{self.option_hint}") from error
            raise
        span = self._confirm_span(sweep)
        confirm_time("sweep time", sweep.time_s or 0, span["sweep_time_s"])
        return {
            **span,
            "rbw_hz": rbw_hz,
            "attenuation_db": confirm("attenuation", sweep.attenuation_db, self.attenuation_db, 5),
            "detector": sweep.detector,
            "sweeps": sweep.sweeps,
            "cispr_filter": self.has_cispr_filter(sweep.rbw_hz),
            "preamplifier": sweep.preamplifier,
        }

    def _confirm_span(self, sweep: Sweep) -> dict[str, Any]:
        slack_hz = max(sweep.rbw_hz / 20, 1)
        return {
            "start_hz": confirm("the start", sweep.start_hz, self.start_hz, slack_hz),
            "stop_hz": confirm("the stop", sweep.stop_hz, self.stop_hz, slack_hz),
            "sweep_time_s": self.sweep_time_s,
        }

    def _set_up(self, sweep: Sweep) -> dict[str, Any]:
        """Send no more than has changed."""
        old, settings = self._in_force or (None, {})
        if old == sweep:
            return settings
        self._in_force = None  # a fault from here on leaves the instrument's state unknown
        if old and _only_span_moves(old, sweep):
            self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
            self.raise_errors()
            settings = settings | self._confirm_span(sweep)
        else:
            settings = self.configure(sweep)
        self._in_force = sweep, settings
        return settings

    def sweep_once(self, expected_s: float) -> None:
        self.write("INIT")
        self.wait_until_done(expected_s)

    def read_trace_dbm(self, points: int) -> NDArray[Any]:
        return self.read_block(self.trace_query, "<f4", points)

    def is_overloaded(self) -> bool:
        """By its status, where it has one."""
        if not self.overload_status:
            return False
        query, overload_bits = self.overload_status
        return bool(status_bits(self.ask(query)) & overload_bits)

    @cached_property
    def _seen(self) -> SeenTraces:
        return SeenTraces()

    def _real_time_s(self, sweep_time_s: float) -> float:
        """A simulator whose pace is not known cannot be timed."""
        if self.time_scale is None:
            return 0.0 if "SIMULATED" in self._identity else sweep_time_s
        return sweep_time_s * self.time_scale

    def _fresh_trace_dbm(self, sweep: Sweep, sweep_time_s: float) -> NDArray[Any]:
        began_s = time.perf_counter()
        self.sweep_once(sweep_time_s)
        wait_out(self._real_time_s(sweep_time_s), time.perf_counter() - began_s)
        level_dbm = self.read_trace_dbm(sweep.points)
        self._seen.refuse_repeat(level_dbm, sweep.start_hz)
        return level_dbm

    def measure(self, sweep: Sweep) -> Trace:
        settings = self._set_up(sweep)
        held_dbm = np.full(sweep.points, -np.inf)
        overloaded = False
        # Holding the maximum here works alike on every model, and checks each sweep for overload.
        for _ in range(sweep.sweeps):
            level_dbm = self._fresh_trace_dbm(sweep, settings["sweep_time_s"])
            held_dbm = np.maximum(held_dbm, level_dbm)
            overloaded |= self.is_overloaded()
        self.raise_errors()
        if not -250 < held_dbm.min() <= held_dbm.max() < 80:
            raise DriverError("the trace holds impossible levels; is the byte order right?")
        if not self.overload_status:
            overloaded = mixer_overloaded(held_dbm, settings["attenuation_db"] - _gain_db(sweep))
        frequency_hz = np.linspace(settings["start_hz"], settings["stop_hz"], sweep.points)
        return Trace(frequency_hz, held_dbm, settings, overloaded)
