"""From NEC's sampled fields to cell readings and the highest fields. Clocks add in power."""

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.signal import resample

from benchmarks.products import solver
from support import ETA

E0 = 9.0
ANGLES_DEG = np.arange(360)
HEIGHTS_M = np.linspace(1, 4, 151)
POLARISATIONS = ("horizontal", "vertical")
_FINE = 192  # samples a turn of an interpolated sphere: every 45° is among them


def dbuv(squared):
    return 10 * np.log10(squared) + 120


def port_waves(far_v, frequency_hz, rotations):
    """(clocks, positions) in √W, by reciprocity. Each position must look along a fine sample."""
    outward = solver.sphere(_FINE)[0].reshape(-1, 3)
    rotations = np.array(rotations)
    alignment = outward @ rotations[:, 2].T
    assert np.allclose(alignment.max(axis=0), 1)
    toward = finer(far_v).reshape(len(far_v), -1, 3)[:, alignment.argmax(axis=0)]
    along_e0 = np.sum(toward * rotations[:, 1], axis=-1)
    return 2 * np.pi * E0 * along_e0 / (1j * ETA * solver.wavenumber(frequency_hz))


def finer(field):
    """(clocks, θ, φ, 3) on a fine sphere. Past a pole, θ runs on down the opposite meridian."""
    behind = np.roll(field[:, -2:0:-1], field.shape[2] // 2, axis=2)
    meridians = resample(np.concatenate([field, behind], axis=1), _FINE, axis=1)
    return resample(meridians[:, : _FINE // 2 + 1], _FINE, axis=2)


def radiated_w(far_v):
    """For each clock, from its pattern."""
    weight = np.sin(np.linspace(0, np.pi, _FINE // 2 + 1))
    rings = np.sum(abs(finer(far_v)) ** 2, axis=(2, 3))
    return rings @ weight * (2 * np.pi / _FINE) ** 2 / ETA


def highest_on_sphere(field):
    """|E|² in the best direction and the best linear polarisation across the line of sight."""
    fine = finer(field)
    theta, phi = (np.sum(fine * unit, axis=-1) for unit in solver.sphere(_FINE)[1:])
    total = np.sum(abs(theta) ** 2 + abs(phi) ** 2, axis=0)
    linear = np.sum(abs(theta) ** 2 - abs(phi) ** 2 + 2j * (theta * phi.conj()).real, axis=0)
    return np.max(total + abs(linear)) / 2


def site_map(heights_m, field, frequency_hz, distance_m):
    """|E|² as (turntable angles, heights, polarisations), from (clocks, heights, φ, 3)."""

    def path(height_m):
        phase = solver.wavenumber(frequency_hz) * np.hypot(distance_m, height_m)
        return np.exp(-1j * phase)[:, None, None]

    along_phi = solver.sphere(field.shape[2])[2][0]
    received = np.stack([np.sum(field * along_phi, axis=-1), field[..., 1]], axis=-1)
    # The lobes in height are slow once the common path is taken out.
    scanned = BarycentricInterpolator(heights_m, received / path(heights_m), axis=1)(HEIGHTS_M)
    squared = np.sum(abs(resample(scanned, len(ANGLES_DEG), axis=2)) ** 2, axis=0)
    # To an EUT turned by an angle, the antenna stands at minus that angle.
    return squared[:, -ANGLES_DEG].swapaxes(0, 1)


def highest_at_site(squared):
    angle, height, polarisation = np.unravel_index(squared.argmax(), squared.shape)
    return {
        "site_field_dbuv_m": round(dbuv(squared.max()), 2),
        "site_angle_deg": int(ANGLES_DEG[angle]),
        "site_height_m": round(HEIGHTS_M[height], 2),
        "site_polarisation": POLARISATIONS[polarisation],
    }
