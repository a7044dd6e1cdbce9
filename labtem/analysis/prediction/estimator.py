"""Learns the step from the cell's readings to the site's highest field, at one frequency.

All of it is least squares on the made-up EUTs. First comes the best linear estimate of the field
at each place of the antenna (kriging). The highest of these estimates is biased, by an amount that
depends on how the readings are spread. So a second fit corrects it, and a third tells how large
its error is likely to be.
"""

from functools import lru_cache

import numpy as np

from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.population import with_second_clocks
from labtem.analysis.prediction.trial import Assumed, Known, in_cell, on_site, squared
from labtem.analysis.site import Site
from labtem.units import Array, to_db

# Real products differ from the made-up ones, the more so the larger they are. By ka, this much is
# added to each side of the interval, as the root of a sum of squares. It was set on the
# development half of the NEC-2 products.
_UNLIKE_ANY_DB = (1.8, 4.5), (0.3, 3.0)
_RIDGE = 1.0
_LEAST_SHARE = 0.02  # of the mean power that a place gets; keeps logarithms in bounds
_DB = 10 / np.log(10)


class Estimator:
    def __init__(
        self,
        view: CellView,
        known: Known,
        assumed: Assumed,
        site: Site,
        ground_plane: bool,
        k: float,
    ) -> None:
        self._known, self.k = known, k
        self._unlike_db = np.interp(k * assumed.radius_m, *_UNLIKE_ANY_DB)
        # In the near field an electric source is this much stronger than a magnetic one, and the
        # cell can hardly tell a little of one beside much of the other.
        self._unlike_db += max(-float(to_db(k * site.distance_m)), 0)
        seen, mean_power = in_cell(view, assumed, known, k)
        self.places, fields = on_site(assumed, tuple(view.scheme.columns), site, ground_plane, k)
        self._polarisations = np.flatnonzero(np.diff(self.places.polarisation, prepend=-1))

        power = squared(fields)
        if known is Known.LEVELS:
            power = with_second_clocks(power)
        scale = float(np.median(power.max(axis=1) / mean_power[:, 0]))
        self._scale_db = _DB * np.log(scale)
        unit = (1 / (scale * mean_power)).astype(np.float32)
        power *= unit
        self._weights = _fit(seen, fields * np.sqrt(unit) if known is Known.WAVES else power)

        highest, features, _ = self._first_estimate(seen)
        error = np.log(power.max(axis=1)) - highest
        self._correction = _fit(features, error)
        error -= features @ self._correction
        self._spread = _fit(features, abs(error))
        self._least_spread = abs(error).mean() / 2
        self._quantiles = np.quantile(error / self._spread_of(features), [0.025, 0.5, 0.975])
        self.usual_width_db = float(np.median(np.ptp(self._interval_db(features), axis=1)))

    def __call__(self, seen: Array) -> tuple[Array, Array]:
        """From (rows, …) observables: the low, likely and high field, and its place's index.

        Fields are in dB over ηk/4π, for readings of mean power 1.
        """
        highest, features, place = self._first_estimate(seen)
        corrected_db = _DB * (highest + features @ self._correction) + self._scale_db
        return corrected_db[:, None] + self._interval_db(features), place

    def _first_estimate(self, seen: Array) -> tuple[Array, Array, Array]:
        """The logarithm of the highest power, what its error may depend on, and its place."""
        estimate = seen @ self._weights
        if self._known is Known.WAVES:
            estimate, amplitudes = squared(estimate), abs(seen)
        else:
            amplitudes = np.sqrt(seen)
        by_polarisation = np.maximum.reduceat(estimate, self._polarisations, axis=1)
        by_polarisation = np.log(np.maximum(by_polarisation, _LEAST_SHARE), dtype=float)
        second, highest = np.sort(by_polarisation, axis=1)[:, -2:].T
        features = np.column_stack(
            [
                np.ones(len(seen)),
                highest,
                by_polarisation,
                np.exp(3 * (second - highest)),  # near rivals raise the highest that is to be found
                amplitudes,
                np.sort(amplitudes, axis=1),
            ]
        )
        return highest, features, estimate.argmax(axis=1)

    def _spread_of(self, features: Array) -> Array:
        spread: Array = np.maximum(features @ self._spread, self._least_spread)
        return spread

    def _interval_db(self, features: Array) -> Array:
        low, likely, high = _DB * np.outer(self._quantiles, self._spread_of(features))
        below, above = (np.hypot(edge - likely, self._unlike_db) for edge in (low, high))
        return np.column_stack([likely - below, likely, likely + above])


def _fit(known: Array, wanted: Array) -> Array:
    """The weights that take `known` to `wanted`, by ridge regression."""
    exact = known.astype(np.result_type(known, float))
    normal = exact.conj().T @ exact + _RIDGE * np.eye(known.shape[1])
    weights: Array = np.linalg.solve(normal, exact.conj().T).astype(wanted.dtype) @ wanted
    return weights


estimator = lru_cache(maxsize=256)(Estimator)
