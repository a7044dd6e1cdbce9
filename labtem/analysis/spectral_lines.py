"""Lines in a swept spectrum: the floor under them, their skirts, and their drift."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from labtem.analysis.limits import CLEAR_OF_NOISE_DB, nearby
from labtem.analysis.readings import Stage
from labtem.units import Array

SKIRT_RBWS = 3.0
_FLOOR_POINTS = 101
_FEWEST_FOR_A_FLOOR = 15
_SHAPE_TOLERANCE_DB = 1.0
_NOISE_SCATTER_DB = 3.0
_UNRESOLVED_RBWS = 0.55
_DRIFT_RBWS = 4.0
_DRIFT_SHARE = 0.004  # of the frequency; a free-running oscillator's, as it warms


def swept_points(stage: Stage) -> Array:
    swept: Array = np.append(stage.joined, False) | np.append(False, stage.joined)
    return swept


def read_alike(stage: Stage) -> Array:
    """For each step, whether its two points are neighbours and were read with the same settings."""
    attenuation_db = np.broadcast_to(stage.attenuation_db, stage.rbw_hz.shape)
    alike: Array = stage.joined & (np.diff(stage.rbw_hz) == 0) & (np.diff(attenuation_db) == 0)
    return alike


def noise_floor_dbm(level_dbm: Array, same_sweep: Array) -> Array:
    """The median of each stretch of a trace; NaN where too few points were swept to tell.

    `same_sweep` says of each step whether its two points were read alike and are neighbours.
    """
    floor_dbm = np.full(level_dbm.shape, np.nan)
    edges = [0, *(np.flatnonzero(~same_sweep) + 1), len(level_dbm)]
    for start, stop in pairwise(edges):
        if stop - start < _FEWEST_FOR_A_FLOOR:
            continue
        size = min(_FLOOR_POINTS, stop - start)
        whole = stop - (stop - start) % size
        stretches = level_dbm[start:whole].reshape(-1, size, *level_dbm.shape[1:])
        floor_dbm[start:whole] = np.repeat(np.median(stretches, axis=1), size, axis=0)
        floor_dbm[whole:stop] = np.median(level_dbm[stop - size : stop], axis=0)
    return floor_dbm


def tops(level_dbm: Array, floor_dbm: Array) -> Array:
    """Which points are the top of a line that stands clear of the noise. Frequency is axis 0."""
    top: Array = level_dbm > floor_dbm + CLEAR_OF_NOISE_DB
    top[1:] &= level_dbm[1:] > level_dbm[:-1]
    top[:-1] &= level_dbm[:-1] >= level_dbm[1:]
    return top


def in_skirt(
    offset_hz: Array, level_dbm: Array, top_dbm: float, floor_dbm: float, rbw_hz: float
) -> Array:
    """Which points of one trace are no higher than the filter makes of a line at offset 0.

    The filter is taken as Gaussian and 3 dB down at half the RBW, the widest in use, and as
    symmetric. The line may lie half an RBW from the point that shows it.
    """
    beyond_hz = np.maximum(abs(offset_hz) - rbw_hz / 2 * (1 + 1e-6), 0)
    filter_dbm = top_dbm - 3.01 * (2 * beyond_hz / rbw_hz) ** 2
    opposite = offset_hz[:, None] * offset_hz <= 0
    no_nearer = abs(offset_hz) >= beyond_hz[:, None]
    mirror_dbm = np.where(opposite & no_nearer, level_dbm, -np.inf).max(axis=1)
    mirror_dbm[np.isinf(mirror_dbm)] = np.inf  # the trace ends on that side
    line_dbm = np.minimum(filter_dbm, mirror_dbm) + _SHAPE_TOLERANCE_DB
    most_mw = 10 ** (line_dbm / 10) + 10 ** ((floor_dbm + _NOISE_SCATTER_DB) / 10)
    inside: Array = 10 ** (level_dbm / 10) <= most_mw
    return inside


def drift_reach_hz(frequency_hz: float, rbw_hz: float) -> float:
    """How far apart two sightings of one line may lie."""
    return max(_DRIFT_RBWS * rbw_hz, _DRIFT_SHARE * frequency_hz)


@dataclass(frozen=True, eq=False)
class DriftingLine:
    """`rows` has the line's top in each position, and `row` is that of the strongest.

    It is not `certain` if two steady lines that show in different positions would look the same.
    """

    row: int
    rows: Array
    certain: bool


def drifting_lines(
    frequency_hz: Array, level_dbm: Array, top: Array, width_hz: Array, candidates: Array
) -> list[DriftingLine]:
    """The lines whose top lies at different points in different positions.

    `level_dbm` and `top` are (frequencies, positions). `width_hz` is the RBW, and `candidates`
    are the rows to start from. Two tops that any one trace shows side by side are two lines.
    """

    def side_by_side(one: int, other: int) -> bool:
        first, second = (
            nearby(frequency_hz, frequency_hz[row], _UNRESOLVED_RBWS * width_hz[row])
            for row in sorted((one, other))
        )
        # A top midway between the two is one line, and must not count for both.
        lower = top[first.start : min(first.stop, second.start)].any(axis=0)
        upper = top[max(first.stop, second.start) : second.stop].any(axis=0)
        return bool((lower & upper).any())

    lines = []
    free = top.copy()
    for row in candidates[np.argsort(-level_dbm[candidates].max(axis=1), kind="stable")]:
        if not free[row].any():
            continue
        reach_hz = drift_reach_hz(frequency_hz[row], width_hz[row])
        rows, shown = np.full(top.shape[1], row), np.zeros(top.shape[1], bool)
        strongest = np.where(free[row], level_dbm[row], -np.inf).argmax()
        # It is followed outward from there, since it may go further with each position.
        for position in np.argsort(abs(np.arange(top.shape[1]) - strongest), kind="stable"):
            low_hz, high_hz = frequency_hz[[rows.min(), rows.max()]]
            window = nearby(frequency_hz, (low_hz + high_hz) / 2, reach_hz + (high_hz - low_hz) / 2)
            others = window.start + np.flatnonzero(free[window, position])
            for other in others[np.argsort(abs(frequency_hz[others] - frequency_hz[row]))]:
                apart_rbws = abs(frequency_hz[other] - frequency_hz[row]) / width_hz[row]
                if apart_rbws <= _UNRESOLVED_RBWS or not side_by_side(row, other):
                    rows[position], shown[position] = other, True
                    free[other, position] = False
                    break
        if (rows != row).any():
            lines.append(DriftingLine(int(row), rows, bool(shown.all() or len(set(rows)) > 2)))
    return lines
