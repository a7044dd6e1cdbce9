"""The field that the EUT would make at a test site."""

from dataclasses import dataclass

import numpy as np

from labtem.errors import InputError
from labtem.units import ETA_OHM, Array, wavenumber

_CHUNK_CELLS = 60_000  # keeps the working arrays in the processor's cache
_HEIGHT_STEP_M = 0.01
_PHASE_STEP = 0.15  # between the direct and reflected rays: misses a lobe by under 0.01 dB
_ANGLES = np.radians(np.arange(0, 360, 5))
_HARMONICS = np.array(
    [np.ones_like(_ANGLES), *(f(n * _ANGLES) for n in (1, 2) for f in (np.cos, np.sin))], np.float32
)


@dataclass(frozen=True)
class Site:
    """Where the antenna stands. Heights are above the ground plane."""

    distance_m: float = 10.0
    eut_height_m: float = 0.8
    antenna_heights_m: tuple[float, float] = (1.0, 4.0)

    def __post_init__(self) -> None:
        low, high = self.antenna_heights_m
        if not 0.01 <= self.distance_m <= 1e5:
            raise InputError(f"the distance must be 0.01 m to 100 km, not {self.distance_m:g} m")
        if not (0 < low <= high <= 100 and 0 < self.eut_height_m <= 100):
            raise InputError("heights must be above 0 and up to 100 m, the lower antenna one first")

    def rays(self, heights_m: Array) -> tuple[Array, Array]:
        """The lengths of the direct and the reflected ray."""
        return (
            np.hypot(self.distance_m, heights_m - self.eut_height_m),
            np.hypot(self.distance_m, heights_m + self.eut_height_m),
        )


def geometry_factors(frequency_hz: Array, site: Site) -> tuple[Array, Array]:
    """The standard's horizontal and vertical g in 1/m, over a height scan in 1 cm steps.

    With s = sin²(k·Δr/2), |a·e^(−jkr1) ∓ b·e^(−jkr2)|² = (a ∓ b)² ± 4ab·s. One real sine serves
    both polarisations, and nothing cancels at low frequencies.
    """
    low, high = site.antenna_heights_m
    direct, reflected = site.rays(np.linspace(low, high, round((high - low) / _HEIGHT_STEP_M) + 1))
    a, b = 1 / direct, 1 / reflected
    c, d = site.distance_m**2 * a**3, site.distance_m**2 * b**3
    terms = np.array([[(a - b) ** 2, 4 * a * b], [(c + d) ** 2, -4 * c * d]], np.float32)
    half_lag = ((reflected - direct) / 2).astype(np.float32)
    k, each = np.unique(wavenumber(frequency_hz).astype(np.float32), return_inverse=True)
    squared = np.empty((2, len(k)))
    step = _CHUNK_CELLS // len(direct) + 1
    for start in range(0, len(k), step):
        swing = np.sin(k[start : start + step, None] * half_lag) ** 2
        for out, (base, depth) in zip(squared, terms, strict=True):
            out[start : start + step] = (base + depth * swing).max(axis=1)
    horizontal, vertical = np.sqrt(np.maximum(squared, 0))[:, each]
    return horizontal, vertical


def standard_field(standard_power_w: Array, factor: Array | float, directivity: Array) -> Array:
    """E = g·√(D·η·P0/4π) in V/m, as in IEC 61000-4-20."""
    return factor * np.sqrt(directivity * ETA_OHM * standard_power_w / (4 * np.pi))


def ground_plane_field(frequency_hz: Array, source: Array, site: Site) -> Array:
    """The highest field in V/m from (frequencies, 6) sources (m_e, jk·m_m), with y′ up.

    Exact dipole fields plus their images, over the turntable angle, the antenna height and both
    polarisations. NaN where the source is.
    """
    k = wavenumber(frequency_hz)
    low, high = site.antenna_heights_m
    direct, reflected = site.rays(np.linspace(low, high, 33))
    # The height steps follow the fastest change of phase, and the envelope close to the EUT.
    needed = np.maximum(
        32 * k * np.abs(np.diff(reflected - direct)).max() / _PHASE_STEP,
        32 * (high - low) / site.distance_m,
    )
    steps = 2 ** np.ceil(np.log2(np.clip(needed, 16, 8192))).astype(int)
    size = np.linalg.norm(source, axis=1)
    field = np.where(size == 0, 0.0, np.nan)
    for count in np.unique(steps):
        members = np.flatnonzero((steps == count) & (size > 0))
        heights = np.linspace(low, high, count + 1)
        chunk = _CHUNK_CELLS // (8 * len(heights)) + 1
        for start in range(0, len(members), chunk):
            part = members[start : start + chunk]
            field[part] = _scan(k[part], source[part] / size[part, None], heights, site)
    return field * size * ETA_OHM * k / (4 * np.pi)


def _scan(k: Array, source: Array, heights_m: Array, site: Site) -> Array:
    """With the antenna along z, E_x comes from (e_x, m_y, m_z) and E_y from (e_y, e_z, m_x)."""
    direct = site.rays(heights_m)[0]
    k, each = np.unique(k, return_inverse=True)  # trial sources share their frequencies
    couplings = np.zeros((6, len(k), len(heights_m)), complex)
    # An image reverses horizontal electric and vertical magnetic moments.
    for image in (1, -1):
        rise = heights_m - image * site.eut_height_m
        ray = np.hypot(site.distance_m, rise)
        up, along = rise / ray, site.distance_m / ray
        near = 1 / (1j * k[:, None] * ray)
        wave = 1 / ray if image == 1 else np.exp(-1j * k[:, None] * (ray - direct)) / ray
        magnetic = wave * (1 + near)
        transverse = magnetic + wave * near**2
        radial = 3 * transverse - 2 * wave
        couplings[0] += image * transverse
        couplings[1] += image * along * magnetic
        couplings[2] -= up * magnetic
        couplings[3] += transverse - up**2 * radial
        couplings[4] -= image * up * along * radial
        couplings[5] -= along * magnetic
    h_ex, h_my, h_mz, v_ey, v_ez, v_mx = couplings[:, each]
    ex, ey, ez, mx, my, mz = source.T[:, :, None]
    horizontal = _best_angle(h_my * my, h_ex * ex + h_mz * mz, h_ex * ez - h_mz * mx)
    vertical = _best_angle(v_ey * ey, v_ez * ez + v_mx * mx, v_mx * mz - v_ez * ex)
    return np.sqrt(np.maximum(horizontal, vertical))


def _best_angle(fixed: Array, cosine: Array, sine: Array) -> Array:
    """The largest |fixed + cosine·cos φ + sine·sin φ|² over φ and over the heights."""
    cc, ss = (cosine * cosine.conj()).real, (sine * sine.conj()).real
    twice = 2 * fixed.conj()
    series = np.stack(
        [
            (fixed * fixed.conj()).real + (cc + ss) / 2,
            (twice * cosine).real,
            (twice * sine).real,
            (cc - ss) / 2,
            (cosine * sine.conj()).real,
        ],
        axis=-1,
        dtype=np.float32,
    )
    return (series.reshape(-1, 5) @ _HARMONICS).reshape(len(fixed), -1).max(axis=1)
