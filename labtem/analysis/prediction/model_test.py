"""Tests the prediction's assumptions on the readings that are to spare.

Whatever is in a small box, its readings obey some linear relations, to within their scatter.
Readings that break them call for looser assumptions, and so for a wider interval.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.predictor import anchors_of, by_what_is_known, wavenumber_at
from labtem.analysis.prediction.trial import Assumed, Known, in_cell, observables, squared
from labtem.analysis.readings import Readings
from labtem.analysis.rotations import Y
from labtem.units import Array, from_db, to_watts

_SCATTER_DB = (0.15, 0.5, 1.5)
_TOLERATED_DB = (0.3, 0.7)  # of scatter, which the intervals still hold
_OPPOSED_SHARE = (0.02, 0.3, 0.3)
_LEAST_REACH_M = (0.0, 0.6, 1.5)  # a cable, whatever the size of the EUT
_RELATION = 0.1  # a combination of readings that varies less than this is a relation
_EVERY = 3  # of the made-up EUTs, one in so many sets the allowed misfit
_BEYOND_THE_DRAWS = 1.25  # times the misfit that 1 in 100 of the made-up EUTs reach
_COMMON_SHARE = 0.2  # of the tested lines: a cause that shows in so many is taken to be in all
_LEFT_UNEXPLAINED = 0.15


class Fit(IntEnum):
    """Which assumptions the readings allow."""

    AS_STATED = 0
    LOOSER = 1  # a larger EUT, and more scatter
    NONE = 2  # not those either; the interval is that of a long cable, and much scatter


def assumed_for(size_m: tuple[float, float, float], fit: Fit, distance_m: float) -> Assumed:
    if fit is not Fit.AS_STATED:
        # The larger box must leave room for the antenna.
        sides_m = np.clip(2 * np.array(size_m), _LEAST_REACH_M[fit], None)
        size_m = tuple(np.maximum(np.minimum(sides_m, distance_m / 2), size_m).tolist())
    return Assumed(size_m, _SCATTER_DB[fit], _OPPOSED_SHARE[fit])


def _tolerated(size_m: tuple[float, float, float], fit: Fit) -> Assumed:
    """Without opposed currents, which obey no relation and so would let anything pass."""
    return Assumed(assumed_for(size_m, fit, np.inf).size_m, _TOLERATED_DB[fit])


@dataclass(frozen=True, eq=False)
class ModelTest:
    """`frequency_hz` has the lines at which there were readings to spare, and `fit` their `Fit`.

    `misplaced` counts from 1: the positions without which all the others fit, if there are such.
    """

    frequency_hz: Array
    fit: Array
    misplaced: tuple[int, ...] = ()

    @property
    def overall(self) -> Fit:
        """What is assumed at every frequency. Where the EUT is large no reading is to spare."""
        tested = len(self.fit)
        enough = max(_COMMON_SHARE * tested, 1 if tested < 3 else 2)
        common = [fit for fit in Fit if np.sum(self.fit >= fit) >= enough]
        return max(common, default=Fit.AS_STATED)

    def at(self, frequency_hz: Array, reach_hz: Array | float) -> Array:
        """The `Fit` at any frequencies. A line's own holds for those within its reach."""
        fit = np.full(len(frequency_hz), self.overall.value)
        worse = self.fit > self.overall
        for line_hz, own in zip(self.frequency_hz[worse], self.fit[worse], strict=True):
            near = abs(frequency_hz - line_hz) <= reach_hz
            fit[near] = np.maximum(fit[near], own)
        return fit


class _Relations:
    """The combinations of readings that hardly vary among the made-up EUTs."""

    def __init__(self, view: CellView, known: Known, assumed: Assumed, k: float) -> None:
        exact = in_cell(view, replace(assumed, scatter_db=0), known, k)[0]
        variances, combinations = np.linalg.eigh(exact.conj().T @ exact / len(exact))
        tight = variances < _RELATION
        self._variances, self._combinations = variances[tight] + 1e-5, combinations[:, tight]
        self.count = int(tight.sum())
        # A level's scatter is twice as large a share of a power as of a wave.
        self._scatter = np.log(from_db(assumed.scatter_db)) * (
            2**0.5 if known is Known.WAVES else 2
        )
        scattered = in_cell(view, assumed, known, k)[0][::_EVERY]
        misfits = self._misfits(scattered, np.zeros(len(scattered)))
        self._allowed = _BEYOND_THE_DRAWS * float(np.quantile(misfits, 0.99))

    def weights(self, seen: Array, noise_share: Array) -> Array:
        """For each row, take observables to errors of unit variance.

        A strong reading scatters more than a weak one. Noise is a share of the mean power.
        """
        scatter = self._scatter**2 * squared(seen) + 2 * noise_share[:, None]
        along = self._combinations
        covariance = (along.conj().T * scatter[:, None]) @ along + np.diag(self._variances)
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        weights: Array = along @ whitening.conj().transpose(0, 2, 1)
        return weights

    def _misfits(self, seen: Array, noise_share: Array) -> Array:
        misfits: Array = squared(seen[:, None] @ self.weights(seen, noise_share)).sum(axis=(1, 2))
        return misfits

    def hold(self, seen: Array, noise_share: Array) -> bool:
        """For one row."""
        return bool(self._misfits(seen, noise_share)[0] <= self._allowed)


_relations = lru_cache(maxsize=512)(_Relations)


def check_model(
    view: CellView, size_m: tuple[float, float, float], lines: Readings, floor_dbm: Array | float
) -> ModelTest:
    """`lines` has the tops of lines that stand clear of `floor_dbm`, which is NaN if not known."""
    floor_w = np.nan_to_num(to_watts(np.broadcast_to(floor_dbm, lines.level_dbm.shape)))
    above = np.ceil(anchors_of(lines.frequency_hz)).astype(int)
    fits, misfits = {}, []
    for known, rows, waves in by_what_is_known(lines, view.scheme.phase):
        all_seen, mean_power = observables(waves[rows], known)
        noise_shares = floor_w[rows].mean(axis=(1, 2)) / mean_power[:, 0]
        for row, seen, noise_share in zip(
            rows, all_seen[:, None], noise_shares[:, None], strict=True
        ):
            k = wavenumber_at(above[row])
            stated, looser = (
                _relations(view, known, _tolerated(size_m, fit), k)
                for fit in (Fit.AS_STATED, Fit.LOOSER)
            )
            if stated.hold(seen, noise_share):
                if stated.count:
                    fits[row] = Fit.AS_STATED
                continue
            fits[row] = Fit.LOOSER if looser.hold(seen, noise_share) else Fit.NONE
            if len(view.channels) == 1:
                misfits.append((seen[0], stated.weights(seen, noise_share)[0]))
    tested = sorted(fits)
    fit = np.array([fits[row] for row in tested], int)
    most_misfit = len(misfits) > len(tested) / 2
    misplaced = _misplaced(view.scheme.rotations, misfits) if most_misfit else ()
    return ModelTest(lines.frequency_hz[tested], fit, misplaced)


def _misplaced(rotations: Array, misfits: list[tuple[Array, Array]]) -> tuple[int, ...]:
    """One position, or else one hand placement, that alone explains the misfit of every line."""
    upright = np.round(Y @ rotations, 6)
    singles = [(i,) for i in range(len(rotations))]
    placements = {tuple(np.flatnonzero((upright == up).all(axis=1)).tolist()) for up in upright}
    for suspects in (singles, sorted(placements)):
        # Freeing as many readings as there are relations would explain anything.
        telling = [pair for pair in misfits if pair[1].shape[1] > max(map(len, suspects))]
        if len(telling) < 2 or len(suspects) < 2:
            continue
        left = np.array([np.mean([_left(out, *pair) for pair in telling]) for out in suspects])
        best, second = np.argsort(left)[:2]
        if left[best] < min(_LEFT_UNEXPLAINED, left[second] / 3):
            return tuple(i + 1 for i in suspects[best])
    return ()


def _left(positions: tuple[int, ...], seen: Array, weights: Array) -> float:
    """The share of the misfit that no change of these positions' readings takes away."""
    errors, levers = seen @ weights, weights[list(positions)]
    left = errors - errors @ np.linalg.pinv(levers, rcond=1e-2) @ levers
    return float(squared(left).sum() / squared(errors).sum())
