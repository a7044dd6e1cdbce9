"""The made-up EUTs, put in the cell and on the site at one frequency."""

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np

from labtem.analysis.prediction.couplings import (
    CellView,
    Places,
    places_in_free_space,
    places_over_ground,
    site_rows,
)
from labtem.analysis.prediction.population import population, reading_errors, with_second_clocks
from labtem.analysis.site import Site
from labtem.units import Array

_SCOUTS = 150  # EUTs that are tried at every height, to find the heights that matter


class Known(Enum):
    """What the readings of one frequency hold."""

    LEVELS = "levels alone"
    PAIRS = "the phase between the two channels of each position"
    WAVES = "every phase, against one reference"

    @classmethod
    def of(cls, phase: str) -> "Known":
        """The most that a scheme with this `phase` can give."""
        return {"none": cls.LEVELS, "position": cls.PAIRS, "common": cls.WAVES}[phase]


@dataclass(frozen=True)
class Assumed:
    """The box that holds all that radiates, the readings' scatter, and a share of opposed pairs."""

    size_m: tuple[float, float, float]
    scatter_db: float
    opposed_share: float = 0.0

    @property
    def radius_m(self) -> float:
        return float(np.linalg.norm(self.size_m)) / 2


def observables(waves: Array, known: Known) -> tuple[Array, Array]:
    """What (rows, readings) waves show, scaled to a mean power of 1; and that mean power.

    These are the waves themselves, or else powers, in which the site's power is nearly linear.
    """
    if known is Known.WAVES:
        mean_power = np.mean(squared(waves), axis=1, keepdims=True) + 1e-200
        return np.asarray(waves / np.sqrt(mean_power), np.complex64), mean_power
    return _scaled(_powers(waves, known))


def _powers(waves: Array, known: Known) -> Array:
    if known is Known.LEVELS:
        return squared(waves)
    one, other = waves[:, 0::2], waves[:, 1::2]
    return np.hstack([squared(waves), squared(one + other) / 2, squared(one + 1j * other) / 2])


def _scaled(power: Array) -> tuple[Array, Array]:
    mean_power = power.mean(axis=1, keepdims=True, dtype=float) + 1e-200
    return np.asarray(power / mean_power, np.float32), mean_power


def squared(waves: Array) -> Array:
    power: Array = waves.real**2 + waves.imag**2
    return power


def in_cell(view: CellView, assumed: Assumed, known: Known, k: float) -> tuple[Array, Array]:
    """The made-up EUTs' `observables`."""
    euts = population(assumed.size_m, tuple(view.scheme.columns), k, assumed.opposed_share)
    waves = euts.moments @ view.rows(euts.points_m, k).T
    errors = reading_errors(waves.shape[1], assumed.scatter_db)
    if known is Known.LEVELS:  # phases could not be read from unlocked sources
        return _scaled(with_second_clocks(squared(waves)) * squared(errors))
    return observables(waves * errors, known)


@lru_cache(maxsize=2)
def on_site(
    assumed: Assumed, columns: tuple[bool, ...], site: Site, ground_plane: bool, k: float
) -> tuple[Places, Array]:
    """The places, sorted by polarisation, and the made-up EUTs' (EUTs, places) fields there."""
    euts = population(assumed.size_m, columns, k, assumed.opposed_share)
    ground_m = site.eut_height_m if ground_plane else None

    def fields(places: Places, moments: Array) -> Array:
        at_places: Array = moments @ site_rows(places, euts.points_m, k, ground_m).T
        return at_places

    if not ground_plane:
        grid = places_in_free_space(site.distance_m, k, assumed.radius_m)
        places = grid[np.ones(grid.angle.shape, bool)]
        return places, fields(places, euts.moments)
    grid = places_over_ground(site, k, assumed.radius_m)
    polarisations, heights, angles = grid.angle.shape
    coarse = np.zeros(grid.angle.shape, bool)
    coarse[:, :, :: angles // 12] = True
    scouted = squared(fields(grid[coarse], euts.moments[:_SCOUTS]))
    best_height = scouted.reshape(_SCOUTS, polarisations, heights, -1).max(axis=3).argmax(axis=2)
    matters = np.zeros(grid.angle.shape, bool)
    matters[np.arange(polarisations), best_height] = True
    return grid[matters], fields(grid[matters], euts.moments)
