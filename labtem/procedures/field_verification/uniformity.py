"""Uniformity and TEM purity of a field over a grid (IEC 61000-4-20)."""

import math
from dataclasses import dataclass

import numpy as np

from labtem.units import Array, to_db


def grid_m(width_m: float, height_m: float, spacing_m: float) -> list[tuple[float, float]]:
    """Offsets from the test point: an even grid no coarser than the spacing.

    An area that has only its four corners on that grid also gets its centre.
    """
    across, up = (
        np.linspace(-size / 2, size / 2, math.ceil(size / spacing_m - 1e-9) + 1)
        for size in (width_m, height_m)
    )
    points = [(float(x), float(y)) for y in up for x in across]
    return [(0.0, 0.0), *points] if len(points) == 4 else points


@dataclass(frozen=True, eq=False)
class Uniformity:
    """One value a frequency.

    `secondary_db` is the larger secondary component against the primary, and `reference` the
    primary field, that the given share of the points meet or better.
    """

    deviation_db: Array
    secondary_db: Array
    mean: Array
    reference: Array


def uniformity(field: Array, share_of_points: float) -> Uniformity:
    """`field` is (frequencies, points, 3), at one power, with the primary component along y."""
    primary = field[..., 1]
    counted = math.ceil(share_of_points * field.shape[1] - 1e-9)
    secondary = to_db(field[..., ::2].max(axis=2)) - to_db(primary)
    return Uniformity(
        deviation_db=to_db(primary).std(axis=1, ddof=1),
        secondary_db=np.sort(secondary, axis=1)[:, counted - 1],
        mean=primary.mean(axis=1),
        reference=np.sort(primary, axis=1)[:, -counted],
    )
