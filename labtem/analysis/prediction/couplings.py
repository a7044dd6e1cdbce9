"""How dipoles at points in the EUT reach the cell's port and the site's antenna.

A coupling is a row. Its product with the points' (m_e, jk·m_m), six to a point, is a wave or a
field.
"""

from dataclasses import dataclass, field, fields

import numpy as np

from labtem.analysis.schemes import CHANNELS, Scheme
from labtem.analysis.site import Site
from labtem.units import Array

_PHASE_STEP = 0.6  # between the direct and reflected rays: misses a lobe by 0.1 dB at most
_MOST_ANGLES, _MOST_HEIGHTS, _MOST_DIRECTIONS = 96, 48, 1200


@dataclass(frozen=True)
class CellView:
    """What a scheme reads in a cell whose e0 has this direction. Equal views read the same."""

    scheme: Scheme = field(compare=False)
    direction: Array = field(compare=False)
    channels: tuple[str, ...]
    _content: bytes = field(init=False)

    def __post_init__(self) -> None:
        content = self.scheme.rotations, self.scheme.rows(self.direction, ("a", "b"))
        object.__setattr__(self, "_content", b"".join(part.tobytes() for part in content))

    def rows(self, points_m: Array, k: float) -> Array:
        """(readings, 6·points), for an e0 of 1. A point d nearer a port leads there by k·d."""
        scheme = self.scheme
        lead = np.exp(1j * k * scheme.rotations[:, 2, :] @ points_m.T)[:, None, :, None]
        to_a, to_b = (scheme.rows(self.direction, (port,))[:, None, None, :] for port in "ab")
        share_a, share_b = np.array([CHANNELS[name] for name in self.channels]).T[:, :, None, None]
        rows = share_a * to_a * lead + share_b * to_b * lead.conj()
        return np.asarray(rows.reshape(len(scheme) * len(self.channels), -1), np.complex64)


@dataclass(frozen=True)
class Places:
    """Where and how the antenna may stand, as seen from the EUT's centre. Angles are in radians.

    `angle` is the turntable's: anticlockwise from above, and 0 with the EUT's front toward the
    antenna. `polarisation` is 0 for horizontal and π/2 for vertical.
    """

    angle: Array
    range_m: Array
    rise_m: Array
    polarisation: Array

    def __getitem__(self, which: Array) -> "Places":
        return Places(*(getattr(self, one.name)[which] for one in fields(self)))


def places_over_ground(site: Site, k: float, radius_m: float) -> Places:
    """(2, heights, angles): enough to catch every lobe of an EUT of this size."""
    low, high = site.antenna_heights_m
    direct, reflected = site.rays(np.linspace(low, high, 33))
    fastest_lag = 32 * k * np.abs(np.diff(reflected - direct)).max()
    steps = max(fastest_lag / _PHASE_STEP, 10 * (high - low) / site.distance_m)
    heights_m = np.linspace(low, high, int(min(np.ceil(steps), _MOST_HEIGHTS)) + 1)
    count = int(min(12 * np.ceil(1 + k * radius_m), _MOST_ANGLES))
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    polarisation, height_m, angle = np.meshgrid([0, np.pi / 2], heights_m, angles, indexing="ij")
    range_m = np.full(angle.shape, site.distance_m)
    return Places(angle, range_m, height_m - site.eut_height_m, polarisation)


def places_in_free_space(distance_m: float, k: float, radius_m: float) -> Places:
    """(4, directions): a Fibonacci lattice over the whole sphere, in four polarisations."""
    count = int(min(100 * (1 + k * radius_m), _MOST_DIRECTIONS))
    polarisation, index = np.meshgrid(
        np.arange(4) * np.pi / 4, np.arange(count) + 0.5, indexing="ij"
    )
    # Each polarisation has directions of its own, which fills the gaps between the others'.
    up = 1 - 2 * index / count
    angle = (np.pi * (1 + np.sqrt(5)) * index + polarisation) % (2 * np.pi)
    return Places(angle, distance_m * np.sqrt(1 - up**2), distance_m * up, polarisation)


def site_rows(places: Places, points_m: Array, k: float, ground_m: float | None) -> Array:
    """(places, 6·points): the field along the antenna, in units of ηk/4π.

    `ground_m` is how far a ground plane lies under the EUT. Over it the antenna stands upright;
    in free space it faces the EUT.
    """
    sine, cosine, zero = np.sin(places.angle), np.cos(places.angle), np.zeros(len(places.angle))
    outward, across = np.array([-sine, zero, cosine]), np.array([cosine, zero, sine])
    up = np.array([zero, zero + 1, zero])
    antenna_m = places.range_m * outward + places.rise_m * up
    centre_m = np.linalg.norm(antenna_m, axis=0)
    upright = np.cross(antenna_m / centre_m, across, axis=0) if ground_m is None else up
    level, steep = np.cos(places.polarisation) * across, np.sin(places.polarisation) * upright
    rows = _dipole_fields(antenna_m, level + steep, points_m, k, centre_m)
    if ground_m is not None:
        image_m = places.range_m * outward - (places.rise_m + 2 * ground_m) * up
        rows += _dipole_fields(image_m, steep - level, points_m, k, centre_m)
    return rows


def _dipole_fields(
    antenna_m: Array, polarisation: Array, points_m: Array, k: float, zero_m: Array
) -> Array:
    """Exact, near field included. Vectors are (3, places); the phase is 0 at a range of zero_m."""
    apart_m = antenna_m[:, :, None] - points_m.T[:, None, :]
    ray_m = np.sqrt(np.sum(apart_m**2, axis=0))
    lag = (k * (ray_m - zero_m[:, None])).astype(np.float32)
    toward, ray_m = (apart_m / ray_m).astype(np.float32), ray_m.astype(np.float32)
    wave, near = (np.cos(lag) - 1j * np.sin(lag)) / ray_m, -1j / (np.float32(k) * ray_m)
    magnetic = wave * (1 + near)
    transverse = magnetic + wave * near**2
    radial = 3 * transverse - 2 * wave
    along = polarisation.astype(np.float32)[:, :, None]
    inward = radial * np.sum(along * toward, axis=0)
    rows = np.empty((*ray_m.shape, 6), np.complex64)
    for axis, (first, second) in enumerate(((1, 2), (2, 0), (0, 1))):
        rows[:, :, axis] = transverse * along[axis] - inward * toward[axis]
        square = toward[first] * along[second] - toward[second] * along[first]
        rows[:, :, 3 + axis] = magnetic * square
    return rows.reshape(len(ray_m), -1)
