"""Finds the comb of lines that chance explains worst.

A trial takes one line as harmonic n, and looks for lines at the harmonics below it: at all of them,
or at the odd ones. Lines strewn at random, as densely as these lie there, would fill a place with
a chance p, and k of m places with a chance of at most C(m, k)·pᵏ. That is multiplied by the number
of trials (Bonferroni's bound), with low harmonic numbers given the larger share.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from labtem.analysis.limits import nearest
from labtem.units import Array

_HIGHEST_TRIED = 1000  # a comb is followed further, once it is found
_MOST_ANCHORS = 64
_PLACES = 32
_FIRST_PLACES = 4  # one of these must be filled, which spares most trials
_NEIGHBOURS = 3
_LEAST_SPACING_TOLERANCES = 5
_SHARES = float(np.sum(1 / np.arange(3, _HIGHEST_TRIED + 1)))
_LOG_WAYS = np.log([[comb(m, k) or 1 for k in range(_PLACES + 1)] for m in range(_PLACES + 1)])


@dataclass(frozen=True, eq=False)
class Peaks:
    """Rising. One that is not `free` is in a family already, and is no evidence for another."""

    frequency_hz: Array
    tolerance_hz: Array
    free: Array

    @cached_property
    def _free_rows(self) -> Array:
        return np.flatnonzero(self.free)

    def at(self, wanted_hz: Array, error_hz: Array) -> Array:
        """The peak at each place, a free one before any other, or else −1."""
        found = np.full(np.shape(wanted_hz), -1)
        for rows in (np.flatnonzero(~self.free), self._free_rows):
            if len(rows):
                near = rows[nearest(self.frequency_hz[rows], wanted_hz)]
                off_hz = abs(self.frequency_hz[near] - wanted_hz)
                found = np.where(off_hz <= self.tolerance_hz[near] + error_hz, near, found)
        return found

    def chance_at(self, wanted_hz: Array, error_hz: Array) -> Array:
        """That a free peak lies at each place by accident. There must be two or more."""
        free_hz, count = self.frequency_hz[self._free_rows], len(self._free_rows)
        low = np.maximum(np.arange(count) - _NEIGHBOURS, 0)
        high = np.minimum(np.arange(count) + _NEIGHBOURS, count - 1)
        tolerance_hz = self.tolerance_hz[self._free_rows]
        per_hz = (high - low) / np.maximum(free_hz[high] - free_hz[low], tolerance_hz)
        near = nearest(free_hz, wanted_hz)
        chance: Array = np.minimum(2 * (tolerance_hz[near] + error_hz) * per_hz[near], 1)
        return chance


@dataclass(frozen=True)
class Seed:
    """`members` has the row of each harmonic. `stride` is 2 if only odd ones were looked for."""

    members: dict[int, int]
    stride: int
    chance: float


def best_seed(peaks: Peaks) -> Seed | None:
    anchors = np.flatnonzero(peaks.free)[2:]
    if not len(anchors):
        return None
    if len(anchors) > _MOST_ANCHORS:
        anchors = anchors[np.linspace(0, len(anchors) - 1, _MOST_ANCHORS).astype(int)]
    seeds = [seed for stride in (1, 2) if (seed := _best_of(peaks, anchors, stride))]
    return min(seeds, key=lambda seed: seed.chance, default=None)


def _trials(peaks: Peaks, anchors: Array, stride: int) -> tuple[Array, Array]:
    """The anchor and its harmonic number, of each trial that is worth making."""
    anchor_hz, tolerance_hz = peaks.frequency_hz[anchors], peaks.tolerance_hz[anchors]
    free_hz = peaks.frequency_hz[peaks.free]
    gap_hz = anchor_hz - free_hz[np.searchsorted(free_hz, anchor_hz) - 1] - 2 * tolerance_hz
    spacing_hz = np.maximum(gap_hz / _FIRST_PLACES, _LEAST_SPACING_TOLERANCES * tolerance_hz)
    numbers = np.arange(1 + 2 * stride, _HIGHEST_TRIED + 1, stride)
    which, number = np.nonzero(numbers <= (stride * anchor_hz / spacing_hz)[:, None])
    anchor, number = anchors[which], numbers[number]
    _, wanted_hz, error_hz = _places(peaks, anchor, number, stride, _FIRST_PLACES)
    found = peaks.at(wanted_hz, error_hz)
    promising = ((found >= 0) & peaks.free[found]).any(axis=1)
    return anchor[promising], number[promising]


def _places(
    peaks: Peaks, anchor: Array, number: Array, stride: int, count: int
) -> tuple[Array, Array, Array]:
    """(trials, places): the harmonics below each anchor, their frequencies and their errors."""
    harmonic = number[:, None] - stride * np.arange(1, count + 1)
    share = harmonic / number[:, None]
    return (
        harmonic,
        share * peaks.frequency_hz[anchor, None],
        share * peaks.tolerance_hz[anchor, None],
    )


def _best_of(peaks: Peaks, anchors: Array, stride: int) -> Seed | None:
    anchor, number = _trials(peaks, anchors, stride)
    if not len(anchor):
        return None
    harmonic, wanted_hz, error_hz = _places(peaks, anchor, number, stride, _PLACES)
    found, real = peaks.at(wanted_hz, error_hz), harmonic > 0
    filled = real & (found >= 0) & peaks.free[found]
    counted = filled | (real & (found < 0))
    # Each column is a trial of its own, which stops at that place.
    hits, places = filled.cumsum(axis=1), counted.cumsum(axis=1)
    expected = np.where(counted, peaks.chance_at(wanted_hz, error_hz), 0).cumsum(axis=1)
    mean_chance = np.maximum(expected, 1e-300) / np.maximum(places, 1)
    trials = 2 * len(anchors) * (_SHARES * number / stride) * real.sum(axis=1)
    log_chance = _LOG_WAYS[places, hits] + hits * np.log(mean_chance) + np.log(trials)[:, None]
    log_chance[~filled | (hits < 2)] = np.inf
    best, last = np.unravel_index(log_chance.argmin(), log_chance.shape)
    if np.isinf(log_chance[best, last]):
        return None
    kept = np.flatnonzero(filled[best, : last + 1])
    members = dict(zip(harmonic[best, kept].tolist(), found[best, kept].tolist(), strict=True))
    members[int(number[best])] = int(anchor[best])
    return Seed(members, stride, float(np.exp(log_chance[best, last])))
