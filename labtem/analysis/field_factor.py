"""The cell's field factor, e0."""

import numpy as np
from numpy.typing import ArrayLike

from labtem.errors import InputError
from labtem.units import (
    Array,
)


def field_direction(e0: ArrayLike) -> tuple[Array, float]:
    """The unit vector and size of an e0 given as y, (x, y) or (x, y, z)."""
    parts = np.atleast_1d(np.asarray(e0, float))
    size = float(np.linalg.norm(parts))
    if parts.ndim > 1 or len(parts) > 3 or not 1e-6 < size < 1e6 or (len(parts) == 1 and parts < 0):
        raise InputError(
            f"e0 must be a positive number in √Ω/m, or its x and y parts; not {np.asarray(e0)}"
        )
    vector = [0, parts[0], 0] if len(parts) == 1 else np.pad(parts, (0, 3 - len(parts)))
    return np.divide(vector, size), size
