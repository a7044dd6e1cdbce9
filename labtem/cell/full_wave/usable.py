"""Where in the solved band the cell is still close to an ideal one."""

from collections.abc import Iterable

import numpy as np

from labtem.cell.modes import RESONANCE_MARGIN
from labtem.units import Array, from_db, to_db

MOST_RIPPLE_DB = 3.0
MOST_CROSS_POLAR_DB = -6.0
LEAST_SHARE = 0.75
MOST_ERROR_DB = 0.5  # between two orders; more brings a warning


def clear_of(peaks_hz: Iterable[float], frequency_hz: Array) -> Array:
    """A mask of the frequencies."""
    return np.all(abs(frequency_hz[:, None] / [*peaks_hz] - 1) > RESONANCE_MARGIN, axis=1)


def usable_hz(
    frequency_hz: Array, e: Array, ideal_e0y: float, resonance_hz: dict[str, float]
) -> list[tuple[float, float]]:
    """Where, from each port, Ey at the test point is near the ideal, Ex and Ez are well under Ey
    in most of the volume, and no resonance is near. `e` is (ports, frequencies, x, y, z, 3).
    """
    size = abs(e).reshape(*e.shape[:2], -1, 3)
    ripple_db = to_db(size[:, :, size.shape[2] // 2, 1]) - to_db(abs(ideal_e0y))
    upright = size[..., [0, 2]].max(axis=-1) <= from_db(MOST_CROSS_POLAR_DB) * size[..., 1]
    good = ((abs(ripple_db) <= MOST_RIPPLE_DB) & (upright.mean(axis=-1) >= LEAST_SHARE)).all(axis=0)
    changes = np.flatnonzero(np.diff(np.concatenate([[0], good, [0]]))).reshape(-1, 2)
    bands = [(frequency_hz[first], frequency_hz[after - 1]) for first, after in changes]
    for peak_hz in resonance_hz.values():
        low_hz, high_hz = peak_hz * (1 - RESONANCE_MARGIN), peak_hz * (1 + RESONANCE_MARGIN)
        bands = [part for a, b in bands for part in ((a, min(b, low_hz)), (max(a, high_hz), b))]
        bands = [(a, b) for a, b in bands if a < b]
    return [(float(a), float(b)) for a, b in bands if a < b]
