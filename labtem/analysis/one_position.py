"""A rough field at the site from one position, before or without the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.field_factor import field_direction
from labtem.analysis.limits import LimitLine
from labtem.analysis.site import Site, geometry_factors, standard_field
from labtem.units import ETA_OHM, Array, to_dbuv_m, to_watts, wavenumber


def field_at_0_dbm(
    frequency_hz: Array, e0: ArrayLike, e0_scale: ArrayLike, site: Site, ground_plane: bool,
    lines: Sequence[LimitLine] = (),
) -> Array:  # fmt: skip
    """In dBµV/m by IEC 61000-4-20, were each of three positions to give 0 dBm at the port.

    Where a limit has a line, that line's site holds; where two meet, the earlier one's.
    """
    distance_m = np.full(len(frequency_hz), site.distance_m)
    grounded = np.full(len(frequency_hz), ground_plane)
    for line in reversed(lines):
        distance_m[line.rows] = line.distance_m
        grounded[line.rows] = ground_plane if line.ground_plane is None else line.ground_plane
    geometry = 1 / distance_m
    for metres in np.unique(distance_m[grounded]):
        rows = grounded & (distance_m == metres)
        both = geometry_factors(frequency_hz[rows], replace(site, distance_m=metres))
        geometry[rows] = np.maximum(*both)
    e0_size = field_direction(e0)[1] * np.asarray(e0_scale, float)
    summed_w = 3 * to_watts(0)
    standard_w = ETA_OHM * wavenumber(frequency_hz) ** 2 * summed_w / (3 * np.pi * e0_size**2)
    return to_dbuv_m(standard_field(standard_w, geometry, np.array(3.0)))
