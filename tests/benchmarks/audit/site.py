"""The oracle's own way from a GTEM cell's port to CISPR 32 class B at 10 m (IEC 61000-4-20)."""

from functools import cache

import numpy as np

from labtem_sim.emitters import response_db

ETA, LIGHT = 376.730313, 299_792_458
E0, SEPTUM_M = 9.06, 0.75
LIMIT_RBW_HZ = 120e3
_DISTANCE_M, _EUT_HEIGHT_M = 10.0, 0.8
_ANTENNA_HEIGHTS_M = np.linspace(1, 4, 301)


def cable_loss_db(frequency_hz):
    return 2 * np.sqrt(frequency_hz / 1e9)


def _height_scan_per_m(k):
    direct, image = (
        np.hypot(_DISTANCE_M, _ANTENNA_HEIGHTS_M + side * _EUT_HEIGHT_M) for side in (-1, 1)
    )
    first, second = np.exp(-1j * k * direct), np.exp(-1j * k * image)
    horizontal = abs(first / direct - second / image)
    vertical = _DISTANCE_M**2 * abs(first / direct**3 + second / image**3)
    return max(horizontal.max(), vertical.max())


@cache
def allowed_w(frequency_hz):
    """The sum of the port powers in three orthogonal positions that just meets the limit."""
    k = 2 * np.pi * frequency_hz / LIGHT
    limit_v_m = 1e-6 * 10 ** ((30 if frequency_hz <= 230e6 else 37) / 20)
    radiated_w = (limit_v_m / _height_scan_per_m(k)) ** 2 * 4 * np.pi / (3 * ETA)
    return radiated_w * 3 * np.pi * E0**2 / (ETA * k**2)


def centre_hz(source):
    return np.mean(source.band_hz or source.tones_hz)


def true_excess_db(source):
    """Of an electric dipole's quasi-peak over the limit, to a receiver that waits for it."""
    frequency_hz = centre_hz(source)
    port_w = np.sum(np.square(source.electric)) * E0**2 / 4
    weight_db = response_db(source, frequency_hz, LIMIT_RBW_HZ, "quasi-peak")
    return 10 * np.log10(port_w / allowed_w(frequency_hz)) + weight_db
