"""What all spectrum analysers share."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.link import ScpiDriver, confirm, setting, status_bits
from labtem_drivers.roles import DriverError, Sweep, Trace

EMI_BANDWIDTHS_HZ = (200.0, 9e3, 120e3)
ALL_DETECTORS = ("peak", "quasi-peak", "average", "rms")
ONE_THREE_STEPS_HZ = (100.0, 300.0, 1e3, 3e3, 10e3, 30e3, 100e3, 300e3, 1e6)
# Where an analyser cannot report overload, this much at its mixer counts as one.
MIXER_LIMIT_DBM = -10.0


def mixer_overloaded(level_dbm: NDArray[Any], attenuation_db: float) -> bool:
    return bool(level_dbm.max() - attenuation_db > MIXER_LIMIT_DBM)


def _only_span_moves(old: Sweep, new: Sweep) -> bool:
    """Whether a new start and stop are enough. Other detectors and dwells need a whole set-up."""
    same_otherwise = replace(old, start_hz=new.start_hz, stop_hz=new.stop_hz) == new
    return same_otherwise and new.detector == "peak" and not new.time_s


class ScpiAnalyser(ScpiDriver):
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

    # The sweep that the instrument is known to be set for, and the settings that it read back.
    _in_force: tuple[Sweep, dict[str, Any]] | None = None

    def prepare(self) -> None:
        self._in_force = None
        self.write("*RST")
        self.wait_until_done(self.timeout_s)
        super().prepare()

    def round_trip(self) -> str:
        self.raise_errors()
        return f"RBW reads {self.rbw_hz:g} Hz"

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        """Set up, check the error queue, and return the settings read back."""
        word = self.detector_words[sweep.detector]
        # The CISPR detectors pin the filter and its bandwidth, so leave them first.
        self.detector = self.detector_words["peak"]
        normal_filter, emi_filter = self.filter_commands
        self.write(emi_filter if sweep.rbw_hz in EMI_BANDWIDTHS_HZ else normal_filter)
        self.start_hz, self.stop_hz, self.rbw_hz = sweep.start_hz, sweep.stop_hz, sweep.rbw_hz
        fewest_points, most_points = self.capabilities.points
        if fewest_points != most_points:
            self.points = sweep.points
        self.detector, self.attenuation_db = word, sweep.attenuation_db
        reference_level_dbm = sweep.attenuation_db + MIXER_LIMIT_DBM
        self.write(f"{self.reference_level_command} {reference_level_dbm:g}")
        self.write("SWE:TIME:AUTO ON")
        # A sweep faster than the coupled time would read low.
        if sweep.time_s and sweep.time_s > self.sweep_time_s:
            self.sweep_time_s = sweep.time_s
        self.raise_errors()
        found = self.detector
        if not found.upper().startswith(word):
            raise DriverError(f"the detector was set to {word}, but reads back as {found[:20]!r}")
        return {
            **self._confirm_span(sweep),
            "rbw_hz": confirm("the RBW", sweep.rbw_hz, self.rbw_hz, 0.11 * sweep.rbw_hz),
            "attenuation_db": confirm("attenuation", sweep.attenuation_db, self.attenuation_db, 5),
            "detector": sweep.detector,
            "sweeps": sweep.sweeps,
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

    def measure(self, sweep: Sweep) -> Trace:
        settings = self._set_up(sweep)
        held_dbm = np.full(sweep.points, -np.inf)
        overloaded = False
        # Holding the maximum here works alike on every model, and checks each sweep for overload.
        for _ in range(sweep.sweeps):
            self.sweep_once(settings["sweep_time_s"])
            held_dbm = np.maximum(held_dbm, self.read_block(self.trace_query, "<f4", sweep.points))
            if self.overload_status:
                query, overload_bits = self.overload_status
                if status_bits(self.ask(query)) & overload_bits:
                    overloaded = True
        self.raise_errors()
        if not -250 < held_dbm.min() <= held_dbm.max() < 80:
            raise DriverError("the trace holds impossible levels; is the byte order right?")
        if not self.overload_status:
            overloaded = mixer_overloaded(held_dbm, settings["attenuation_db"])
        frequency_hz = np.linspace(settings["start_hz"], settings["stop_hz"], sweep.points)
        return Trace(frequency_hz, held_dbm, settings, overloaded)
