"""The free-space far field, from the coherence pack(Re x·xᴴ) of x = (m_e, jk·m_m)."""

from functools import cache

import numpy as np

from labtem.analysis.rotations import X, Y
from labtem.analysis.schemes import lift
from labtem.units import ETA_OHM, Array, wavenumber

# The nearest of this many even directions is within 0.02 dB of any dipole pattern's peak.
_DIRECTIONS = 2000
_CHUNK = 64


def _polarisation_terms(directions: Array) -> Array:
    """(3, 21, directions): the mean, half difference and cross term of two polarisations."""
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    first = np.cross(directions, np.where(np.abs(directions[:, 1:2]) > 0.99, X, Y))
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    second = np.cross(directions, first)
    one, other = np.hstack([first, second]), np.hstack([second, -first])
    own, crossed = lift(one, one).T, lift(other, other).T
    return np.array([(own + crossed) / 2, (own - crossed) / 2, lift(one, other).T])


def _best_polarisation(coherence: Array, terms: Array) -> Array:
    mean, half_difference, cross = coherence @ terms
    return mean + np.sqrt(half_difference**2 + cross**2)


def _field_scale(frequency_hz: Array, distance_m: float) -> Array:
    return ETA_OHM * wavenumber(frequency_hz) / (4 * np.pi * distance_m)


@cache
def _whole_sphere() -> Array:
    index = np.arange(_DIRECTIONS) + 0.5
    height, angle = 1 - 2 * index / _DIRECTIONS, np.pi * (1 + np.sqrt(5)) * index
    ring = np.sqrt(1 - height**2)
    directions = np.stack([ring * np.cos(angle), height, ring * np.sin(angle)], axis=1)
    return _polarisation_terms(directions).astype(np.float32)


def far_field(frequency_hz: Array, coherence: Array, directions: Array, distance_m: float) -> Array:
    """(frequencies, directions), V/m, in the best linear polarisation (TN 1017, A1.9)."""
    strength = _best_polarisation(coherence, _polarisation_terms(np.atleast_2d(directions)))
    return _field_scale(frequency_hz, distance_m)[:, None] * np.sqrt(np.maximum(strength, 0))


def peak_field(frequency_hz: Array, coherence: Array, distance_m: float) -> Array:
    """The highest `far_field` over all directions, V/m; NaN where the coherence is."""
    known = np.flatnonzero(~np.isnan(coherence[:, 0]))
    size = np.maximum(np.abs(coherence[known]).max(axis=1, initial=0), 1e-300)
    unit = (coherence[known] / size[:, None]).astype(np.float32)
    peak = np.full(len(coherence), np.nan)
    for start in range(0, len(known), _CHUNK):
        part = slice(start, start + _CHUNK)
        peak[known[part]] = _best_polarisation(unit[part], _whole_sphere()).max(axis=1) * size[part]
    return _field_scale(frequency_hz, distance_m) * np.sqrt(np.maximum(peak, 0))
