"""What all spectrum analysers share."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.link import ScpiDriver, confirm, number, setting
from labtem_drivers.roles import DriverError, Sweep, Trace

EMI_BANDWIDTHS_HZ = (200.0, 9e3, 120e3)
ALL_DETECTORS = ("peak", "quasi-peak", "average", "rms")
ONE_THREE_STEPS_HZ = tuple(m * 10.0**e for e in range(2, 6) for m in (1, 3))
# Where an analyser cannot report overload, this much at its mixer counts as one.
MIXER_LIMIT_DBM = -10.0


def mixer_overloaded(level_dbm: NDArray[Any], attenuation_db: float) -> bool:
    return bool(level_dbm.max() - attenuation_db > MIXER_LIMIT_DBM)


class ScpiAnalyser(ScpiDriver):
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
        self.write(self.filter_commands[sweep.rbw_hz in EMI_BANDWIDTHS_HZ])
        self.start_hz, self.stop_hz, self.rbw_hz = sweep.start_hz, sweep.stop_hz, sweep.rbw_hz
        if self.capabilities.points[0] != self.capabilities.points[1]:
            self.points = sweep.points
        self.detector, self.attenuation_db = word, sweep.attenuation_db
        self.write(f"{self.reference_level_command} {sweep.attenuation_db + MIXER_LIMIT_DBM:g}")
        self.write("SWE:TIME:AUTO ON")
        # A sweep faster than the coupled time would read low.
        if sweep.time_s and sweep.time_s > self.sweep_time_s:
            self.sweep_time_s = sweep.time_s
        self.raise_errors()
        if not (found := self.detector).upper().startswith(word):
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
        self._in_force = None
        moved = old and replace(old, start_hz=sweep.start_hz, stop_hz=sweep.stop_hz) == sweep
        if old != sweep and moved and sweep.detector == "peak" and not sweep.time_s:
            self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
            self.raise_errors()
            settings = settings | self._confirm_span(sweep)
        elif old != sweep:
            settings = self.configure(sweep)
        self._in_force = sweep, settings
        return settings

    def sweep_once(self, expected_s: float) -> None:
        self.write("INIT")
        self.wait_until_done(expected_s)

    def measure(self, sweep: Sweep) -> Trace:
        settings = self._set_up(sweep)
        held, overloaded = np.full(sweep.points, -np.inf), False
        # Holding the maximum here works alike on every model, and checks each sweep for overload.
        for _ in range(sweep.sweeps):
            self.sweep_once(settings["sweep_time_s"])
            held = np.maximum(held, self.read_block(self.trace_query, "<f4", sweep.points))
            if self.overload_status:
                query, bits = self.overload_status
                overloaded |= bool(int(number(self.ask(query))) & bits)
        self.raise_errors()
        if not -250 < held.min() <= held.max() < 80:
            raise DriverError("the trace holds impossible levels; is the byte order right?")
        if not self.overload_status:
            overloaded = mixer_overloaded(held, settings["attenuation_db"])
        frequency = np.linspace(settings["start_hz"], settings["stop_hz"], sweep.points)
        return Trace(frequency, held, settings, overloaded)
