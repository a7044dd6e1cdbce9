"""How far a real cell may move the predicted field: by its solved fields, or by a verification."""

import numpy as np

from labtem.analysis.schemes import CHANNELS, Scheme
from labtem.units import Array, from_db, to_db

TRIAL_EUTS = 80
_POINTS = 12
_MOST_PARTS = 4


def trial_euts(size_m: Array) -> tuple[Array, Array]:
    """(points, 3) in a box, and (EUTs, 6·points): seeded EUTs of a few currents and loops."""
    random = np.random.default_rng(0)
    points_m = random.uniform(-0.5, 0.5, (_POINTS, 3)) * size_m
    sources = np.zeros((TRIAL_EUTS, 2 * _POINTS, 3), complex)
    for number, source in enumerate(sources):
        parts = random.choice(2 * _POINTS, 1 + number % _MOST_PARTS, replace=False)
        phases = np.exp(2j * np.pi * random.random((len(parts), 1)))
        source[parts] = random.normal(size=(len(parts), 3)) * phases
    return points_m, sources.reshape(TRIAL_EUTS, -1)


def rows_at_points(scheme: Scheme, channels: tuple[str, ...], port_rows: Array) -> Array:
    """(frequencies, readings, 6·points), like `CellView.rows`.

    `port_rows` is (ports, frequencies, positions, points, 6), wherever each point is then.
    """
    shares = np.array([CHANNELS[name] for name in channels])[:, : len(port_rows)]
    by_channel = np.einsum("cp,pfnqi->fncqi", shares, port_rows)
    count = len(by_channel)
    turned = by_channel.reshape(count, len(scheme), -1, 3) @ scheme.rotations
    allowed: Array = turned.reshape(by_channel.shape) * scheme.columns
    return allowed.reshape(count, len(scheme) * len(channels), -1)


def verified_error_db(
    e0: Array, used_e0: Array, deviation_db: Array, secondary_db: Array, mean_e0: float
) -> Array:
    """A 95 % half-width from what a field verification measured, one a frequency.

    A probe reads E alone. A standing wave that raises E lowers H as much, so the bias is the worse
    of the two. The spread over the area and the secondary field add to it.
    """
    ripple = e0 / mean_e0 - 1
    magnetic = mean_e0 * np.maximum(1 - ripple, 0.1)
    bias_db = np.maximum(abs(to_db(e0 / used_e0)), abs(to_db(magnetic / used_e0)))
    # Over the EUT's turns a secondary field adds its power, or half its amplitude, to the reading.
    crossed_db = to_db(1 + from_db(secondary_db) / 2)
    error_db: Array = bias_db + np.hypot(deviation_db, crossed_db)
    return error_db
