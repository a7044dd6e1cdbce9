"""Readings with the analyser, adapted to what it can do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from labtem.actions.drive import Drive, roles_used
from labtem.config.paths import SignalPath
from labtem.config.sequence import CISPR_BANDS, Receiver, cispr_rbw_hz
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement, Reading
from labtem.units import Array, hertz
from labtem_drivers import Capabilities, Sweep

_ATTENUATION_STEP_DB = 10.0
_OVERLOADED = "overloaded_at_"


@dataclass(frozen=True, slots=True)
class Spectrum:
    """One trace. With `spot_hz` it stands for that frequency, by its highest point."""

    sweep: Sweep
    path: SignalPath
    spot_hz: float | None = None
    drives: tuple[Drive, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return roles_used("analyser", self.path, self.drives)

    @property
    def tuning(self) -> str:
        sweep = self.sweep
        span = f"{sweep.start_hz:.0f}-{sweep.stop_hz:.0f}/{sweep.rbw_hz:g}"
        return f"{self.spot_hz:.12g}" if self.spot_hz else span

    @property
    def seconds(self) -> float:
        sweep = self.sweep
        return 0.05 + sweep.sweeps * max(settling_s(sweep), sweep.time_s or 0)

    def take(self, live: LiveBench) -> Measurement:
        return self.read(live, live.keep)

    def read(self, live: LiveBench, keep: Callable[[Measurement], None]) -> Measurement:
        """An overloaded sweep is given to `keep`, and repeated with less gain before the mixer."""
        live.route(self.path.switch)
        sources = {d.role: d.apply(live) for d in self.drives}
        sweep, most_db = self.sweep, live["analyser"].capabilities.attenuation_db
        overloaded: dict[str, Array] = {}
        while True:
            trace = live["analyser"].measure(sweep)
            own = {"spot_hz": self.spot_hz, "overloaded": trace.overloaded}
            taken = Measurement(
                {"frequency_hz": trace.frequency_hz, "level_dbm": trace.values, **overloaded},
                {**trace.settings, **sources, **own},
            )
            least_gain = not sweep.preamplifier and sweep.attenuation_db >= most_db
            if not trace.overloaded or least_gain:
                return taken
            keep(taken)
            if sweep.preamplifier:
                overloaded[f"{_OVERLOADED}{sweep.attenuation_db:g}_db_preamplified"] = trace.values
                sweep = replace(sweep, preamplifier=False)
                continue
            overloaded[f"{_OVERLOADED}{sweep.attenuation_db:g}_db"] = trace.values
            sweep = replace(
                sweep, attenuation_db=min(sweep.attenuation_db + _ATTENUATION_STEP_DB, most_db)
            )


def settling_s(sweep: Sweep) -> float:
    """The sweep time that an analyser couples to the span and the RBW."""
    return 2.5 * (sweep.stop_hz - sweep.start_hz) / sweep.rbw_hz**2


def _note_what_is_not_cispr(
    preflight: Preflight, can: Capabilities, detector: str, rbw_hz: float
) -> None:
    if can.cispr_rbw_hz is None:
        return
    has_filter = rbw_hz in can.cispr_rbw_hz
    is_cispr_width = any(rbw_hz == width_hz for _, _, width_hz in CISPR_BANDS.values())
    has_width = not can.rbw_hz or rbw_hz in can.rbw_hz
    if is_cispr_width and has_width and not has_filter:
        preflight.note(
            f"The analyser has no {hertz(rbw_hz)} CISPR filter; its 3 dB filter reads broadband "
            "noise higher."
        )
    if detector == "average" and not (can.cispr_average and has_filter):
        preflight.note(
            f"The analyser has no CISPR average detector at {hertz(rbw_hz)}; a plain mean of the "
            "voltage reads lower on pulses that come less than ten times a second."
        )


def _adapted(
    preflight: Preflight, receiver: Receiver, start_hz: float, stop_hz: float, rbw_hz: float
) -> float:
    """Refuse what the analyser cannot do, and return the RBW that it will use."""
    can = preflight.capabilities("analyser")
    preflight.check_range("analyser", start_hz, stop_hz)
    if receiver.detector not in can.detectors:
        raise preflight.refusal(
            "analyser", f"has no {receiver.detector} detector, only {', '.join(can.detectors)}"
        )
    if receiver.detector == "quasi-peak" and rbw_hz in can.no_quasi_peak_rbw_hz:
        raise preflight.refusal("analyser", f"has no quasi-peak at an RBW of {hertz(rbw_hz)}")
    if receiver.preamplifier and not can.preamplifier:
        raise preflight.refusal("analyser", "has no preamplifier; take out receiver.preamplifier")
    if receiver.attenuation > can.attenuation_db:
        raise preflight.refusal("analyser", f"has at most {can.attenuation_db:g} dB of attenuation")
    if not can.reports_overload:
        preflight.note(
            "The analyser cannot report overload, so one from outside the span would go unseen."
        )
    _note_what_is_not_cispr(preflight, can, receiver.detector, rbw_hz)
    if not can.rbw_hz or rbw_hz in can.rbw_hz:
        return rbw_hz
    if not (wider := [rbw for rbw in can.rbw_hz if rbw > rbw_hz]):
        raise preflight.refusal("analyser", f"has no RBW as wide as {hertz(rbw_hz)}")
    preflight.note(
        f"The analyser has no {hertz(rbw_hz)} RBW; {hertz(min(wider))} reads broadband "
        "noise higher."
    )
    return min(wider)


def _sweep(
    receiver: Receiver, start_hz: float, stop_hz: float, points: int, rbw_hz: float
) -> Sweep:
    """The dwell is the time spent on each RBW of the span."""
    time_s = receiver.dwell and receiver.dwell * max((stop_hz - start_hz) / rbw_hz, 1)
    return Sweep(
        start_hz,
        stop_hz,
        points,
        rbw_hz,
        receiver.detector,
        receiver.attenuation,
        receiver.sweeps,
        time_s,
        receiver.preamplifier,
    )


def spot_sweep(
    preflight: Preflight, receiver: Receiver, frequency_hz: float, span_hz: float = 0
) -> Sweep:
    """A narrow sweep, so that a line that is a little off frequency is still read at its top."""
    rbw = _adapted(
        preflight, receiver, frequency_hz, frequency_hz, receiver.rbw or cispr_rbw_hz(frequency_hz)
    )
    can = preflight.capabilities("analyser")
    fewest, most = can.points
    half = min(max(span_hz, rbw) / 2, frequency_hz / 2)
    points = min(max(math.ceil(20 * half / rbw) + 1, fewest), most)
    stop_hz = min(frequency_hz + half, can.frequency_hz[1])
    return _sweep(receiver, frequency_hz - half, stop_hz, points, rbw)


def band_sweeps(
    preflight: Preflight, receiver: Receiver, start_hz: float, stop_hz: float, rbw_hz: float
) -> list[Sweep]:
    """Sweeps that share one even grid with points at most half an RBW apart."""
    rbw = _adapted(preflight, receiver, start_hz, stop_hz, rbw_hz)
    fewest, most = preflight.capabilities("analyser").points
    needed = math.ceil(2 * (stop_hz - start_hz) / rbw) + 1
    count = math.ceil(needed / most)
    points = max(math.ceil(needed / count), fewest)
    step = (stop_hz - start_hz) / (count * points - 1)
    edges = start_hz + step * points * np.arange(count + 1)
    return [_sweep(receiver, float(a), float(b - step), points, rbw) for a, b in pairwise(edges)]


def dwell_s(reading: Reading) -> float:
    """The time on each RBW, by what the analyser read back; 0 if it did not say."""
    rbw_hz, span_hz = reading.settings.get("rbw_hz"), np.ptp(reading.arrays["frequency_hz"])
    rbws_swept = max(span_hz / rbw_hz, 1) if rbw_hz else 1
    return float(f"{(reading.settings.get('sweep_time_s') or 0) / rbws_swept:.3g}")


def overloaded_traces(reading: Reading) -> list[str]:
    """The names of the sweeps that were repeated with more attenuation."""
    return [name for name in reading.arrays if name.startswith(_OVERLOADED)]


def port_levels(
    reading: Reading, path: SignalPath, trace: str = "level_dbm"
) -> tuple[Array, Array]:
    """An analyser reading's frequencies, and its levels referred to the cell's port."""
    frequency, level = reading.arrays["frequency_hz"], reading.arrays[trace]
    if spot_hz := reading.settings["spot_hz"]:
        frequency, level = np.array([spot_hz]), level.max(keepdims=True)
    return frequency, level - path.response(frequency)[0]
