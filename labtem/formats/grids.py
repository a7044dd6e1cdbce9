"""Puts traces on one frequency grid, where that cannot hide or move a peak."""

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import Readings, Stage
from labtem.errors import InputError
from labtem.formats.exports import Trace
from labtem.units import Array, hertz

_PRINTED_ROUNDING = 5e-5


def stack_traces(traces: list[Trace], channels: tuple[str, ...]) -> tuple[Stage, list[str]]:
    """One trace a position and channel, the channel varying fastest."""
    notes = list(dict.fromkeys(note for trace in traces for note in trace.notes))
    for setting in ("rbw_hz", "detector"):
        stated = {getattr(t, setting): t.name for t in traces if getattr(t, setting)}
        if len(stated) > 1:
            listing = ", ".join(f"{value} in {name}" for value, name in stated.items())
            raise InputError(f"the traces differ in {setting}: {listing}")
    low, high = max(t.frequency_hz[0] for t in traces), min(t.frequency_hz[-1] for t in traces)
    spans = [np.flatnonzero(_within(t.frequency_hz, low, high)) for t in traces]
    parts = [t.frequency_hz[span] for t, span in zip(traces, spans, strict=True)]
    grid = min(parts, key=len)
    if len(grid) and all(_same_points(part, grid) for part in parts):
        levels = [t.level_dbm[span] for t, span in zip(traces, spans, strict=True)]
    elif len(grid) and all(_resolved(t) for t in traces):
        grid = max(parts, key=len)
        levels = [_higher_neighbour(t, grid) for t in traces]
        notes.append("The grids differ; each point takes the higher of its two neighbours.")
    else:
        listing = "; ".join(f"{t.name} has {_describe(t.frequency_hz)}" for t in traces)
        raise InputError(
            f"the frequency grids differ and cannot be matched safely: {listing}. Save the "
            "traces with the same start, stop and number of points"
        )
    if any(len(span) < len(t.frequency_hz) for t, span in zip(traces, spans, strict=True)):
        notes.append(f"The ranges differ; only the part in all traces is used: {_describe(grid)}.")
    shape = (len(grid), -1, len(channels))
    phase = None
    if any(t.phase_deg is not None for t in traces):
        phase = np.column_stack([
            np.full(len(grid), np.nan) if t.phase_deg is None else t.phase_deg[span]
            for t, span in zip(traces, spans, strict=True)
        ]).reshape(shape)  # fmt: skip
    detector = DETECTORS.index(max(t.detector for t in traces) or "peak")
    stage = Stage(
        Readings(grid, np.column_stack(levels).reshape(shape), phase, channels),
        detector=np.full(len(grid), detector),
        rbw_hz=np.full(len(grid), max(t.rbw_hz for t in traces)),
        overloaded=np.zeros(len(grid), bool),
    )
    return stage, notes


def _slack(frequency_hz: Array) -> Array:
    step = np.diff(frequency_hz).min(initial=np.inf)
    return np.minimum(_PRINTED_ROUNDING * frequency_hz, 0.05 * step)


def _within(frequency_hz: Array, low: float, high: float) -> Array:
    slack = _slack(frequency_hz)
    return (frequency_hz >= low - slack) & (frequency_hz <= high + slack)


def _same_points(one: Array, other: Array) -> bool:
    return len(one) == len(other) and bool((np.abs(one - other) <= _slack(other)).all())


def _resolved(trace: Trace) -> bool:
    """Points half an RBW apart miss nothing between them."""
    step = np.diff(trace.frequency_hz).max(initial=1)
    return trace.phase_deg is None and bool(step <= trace.rbw_hz / 2 * (1 + 1e-6))


def _higher_neighbour(trace: Trace, grid: Array) -> Array:
    last = len(trace.frequency_hz) - 1
    above = np.minimum(np.searchsorted(trace.frequency_hz, grid, "left"), last)
    below = np.maximum(np.searchsorted(trace.frequency_hz, grid, "right") - 1, 0)
    return np.maximum(trace.level_dbm[above], trace.level_dbm[below])


def _describe(frequency_hz: Array) -> str:
    return f"{len(frequency_hz)} points from {hertz(frequency_hz[0])} to {hertz(frequency_hz[-1])}"
