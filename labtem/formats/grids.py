"""Puts traces on one frequency grid, where that cannot hide or move a peak."""

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import Readings, Stage
from labtem.errors import InputError
from labtem.formats.exports import Trace
from labtem.units import Array, hertz

NOT_READ_DBM = -250.0  # stands in where a trace has no point, and adds nothing to a sum
_PRINTED_ROUNDING = 5e-5


def stack_traces(traces: list[Trace], channels: tuple[str, ...]) -> tuple[Stage, list[str]]:
    """The range that all have. One trace a position and channel, the channel varying fastest."""
    notes = list(dict.fromkeys(note for trace in traces for note in trace.notes))
    for setting, what in (("rbw_hz", "RBW (Hz)"), ("detector", "detector")):
        stated = {getattr(t, setting): t.name for t in traces if getattr(t, setting)}
        if len(stated) > 1:
            listing = ", ".join(f"{value} in {name}" for value, name in stated.items())
            notes.append(f"The traces differ in {what}, and count by the worst: {listing}.")
    low, high = max(t.frequency_hz[0] for t in traces), min(t.frequency_hz[-1] for t in traces)
    spans = [np.flatnonzero(within(t.frequency_hz, low, high)) for t in traces]
    parts = [t.frequency_hz[span] for t, span in zip(traces, spans, strict=True)]
    grid = min(parts, key=len)
    if len(grid) and all(_same_points(part, grid) for part in parts):
        levels = [t.level_dbm[span] for t, span in zip(traces, spans, strict=True)]
    elif len(grid) and all(_resolved(t) for t in traces):
        grid = max(parts, key=len)
        levels = [_higher_neighbour(t, grid) for t in traces]
        notes.append("The grids differ; each point takes the higher of its two neighbours.")
    else:
        raise _unmatched([f"{t.name} has {_describe(t.frequency_hz)}" for t in traces])
    if any(len(span) < len(t.frequency_hz) for t, span in zip(traces, spans, strict=True)):
        notes.append(f"The ranges differ; the result has the part in all: {_describe(grid)}.")
    phase = None
    if any(t.phase_deg is not None for t in traces):
        phase = np.column_stack([
            np.full(len(grid), np.nan) if t.phase_deg is None else t.phase_deg[span]
            for t, span in zip(traces, spans, strict=True)
        ]).reshape(len(grid), -1, len(channels))  # fmt: skip
    return _stage(traces, grid, levels, channels, phase), notes


def ambient_on(grid: Array, traces: list[Trace], channels: tuple[str, ...]) -> Stage:
    """An ambient never shortens the scan: beyond its ends there is no noise to excuse a reading."""
    levels = []
    for trace in traces:
        covered = within(grid, trace.frequency_hz[0], trace.frequency_hz[-1])
        level_dbm = _levels_at(trace, grid)
        if not covered.any() or (level_dbm[covered] == NOT_READ_DBM).any():
            own = f"{trace.name} has {_describe(trace.frequency_hz)}"
            raise _unmatched([own, f"the positions have {_describe(grid)}"])
        levels.append(level_dbm)
    return _stage(traces, grid, levels, channels)


def lower_bound_on(grid: Array, traces: list[Trace], channels: tuple[str, ...]) -> Stage:
    """A position that was not read at a frequency counts as silent there."""
    return _stage(traces, grid, [_levels_at(trace, grid) for trace in traces], channels)


def detector_rank(trace: Trace) -> int:
    """Its index in DETECTORS. Any other detector reads no higher than the peak."""
    name = "average" if trace.detector == "log average" else trace.detector
    return DETECTORS.index(name if name in DETECTORS else "peak")


def within(frequency_hz: Array, low: float, high: float) -> Array:
    slack = _slack(frequency_hz)
    return (frequency_hz >= low - slack) & (frequency_hz <= high + slack)


def _stage(
    traces: list[Trace],
    grid: Array,
    levels: list[Array],
    channels: tuple[str, ...],
    phase_deg: Array | None = None,
) -> Stage:
    level_dbm = np.column_stack(levels).reshape(len(grid), -1, len(channels))
    return Stage(
        Readings(grid, level_dbm, phase_deg, channels),
        detector=np.full(len(grid), min(map(detector_rank, traces))),
        rbw_hz=np.full(len(grid), min((t.rbw_hz for t in traces if t.rbw_hz), default=0.0)),
        overloaded=np.full(len(grid), any(trace.remarks.overloaded for trace in traces)),
    )


def _unmatched(listing: list[str]) -> InputError:
    return InputError(
        f"the frequency grids differ and cannot be matched safely: {'; '.join(listing)}. Save the "
        "traces with the same start, stop and number of points"
    )


def _slack(frequency_hz: Array) -> Array:
    step = np.diff(frequency_hz).min(initial=np.inf)
    return np.minimum(_PRINTED_ROUNDING * frequency_hz, 0.05 * step)


def _same_points(one: Array, other: Array) -> bool:
    return len(one) == len(other) and bool((np.abs(one - other) <= _slack(other)).all())


def _resolved(trace: Trace) -> bool:
    """Points half an RBW apart miss nothing between them."""
    step = np.diff(trace.frequency_hz).max(initial=1)
    return trace.phase_deg is None and bool(step <= trace.rbw_hz / 2 * (1 + 1e-6))


def _nearest(points_hz: Array, frequency_hz: Array) -> Array:
    return np.searchsorted((points_hz[1:] + points_hz[:-1]) / 2, frequency_hz)


def _levels_at(trace: Trace, grid: Array) -> Array:
    nearest = _nearest(trace.frequency_hz, grid)
    same = np.abs(trace.frequency_hz[nearest] - grid) <= _slack(grid)
    level_dbm = np.where(same, trace.level_dbm[nearest], NOT_READ_DBM)
    between = ~same & within(grid, trace.frequency_hz[0], trace.frequency_hz[-1])
    if between.any() and _resolved(trace):
        level_dbm[between] = _higher_neighbour(trace, grid[between])
    return level_dbm


def _higher_neighbour(trace: Trace, grid: Array) -> Array:
    last = len(trace.frequency_hz) - 1
    above = np.minimum(np.searchsorted(trace.frequency_hz, grid, "left"), last)
    below = np.maximum(np.searchsorted(trace.frequency_hz, grid, "right") - 1, 0)
    return np.maximum(trace.level_dbm[above], trace.level_dbm[below])


def _describe(frequency_hz: Array) -> str:
    return f"{len(frequency_hz)} points from {hertz(frequency_hz[0])} to {hertz(frequency_hz[-1])}"
