"""Seeded made-up EUTs of a few dipoles, with their true power and field from the closed forms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from support import ETA, LIGHT

DISTANCE_M, EUT_HEIGHT_M = 10.0, 0.8
POINTS, MOST_DIPOLES = 8, 4


def dipole_fields(at_m, points_m, electric, magnetic, k):
    """(places, 3): the exact E of dipoles at (points, 3)."""
    apart_m = at_m[:, None] - points_m
    ray_m = np.linalg.norm(apart_m, axis=2, keepdims=True)
    outward, near = apart_m / ray_m, 1 / (1j * k * ray_m)
    radial = outward * np.sum(outward * electric, axis=2, keepdims=True)
    field = radial - electric + (3 * radial - electric) * (near + near**2)
    field += 1j * k * np.cross(outward, magnetic) * (1 + near)
    return np.sum(1j * k * ETA * np.exp(-1j * k * ray_m) / (4 * np.pi * ray_m) * field, axis=1)


@dataclass(frozen=True)
class Eut:
    """Each line has sources of its own. The moments are (lines, points, 3)."""

    frequency_hz: np.ndarray
    points_m: np.ndarray
    electric: np.ndarray
    magnetic: np.ndarray

    @classmethod
    def drawn(cls, seed, size_m, band_hz, lines):
        """One line in each equal step of log frequency, from one to four locked dipoles."""
        random = np.random.default_rng(seed)
        share = (np.arange(lines) + random.uniform(0.05, 0.95, lines)) / lines
        frequency_hz = band_hz[0] * (band_hz[1] / band_hz[0]) ** share
        order = random.random((lines, POINTS)).argsort(axis=1)
        active = order < random.integers(1, MOST_DIPOLES + 1, (lines, 1))
        moments = random.normal(size=(lines, POINTS, 3)) * active[..., None]
        moments = 1e-5 * moments * np.exp(2j * np.pi * random.random((lines, POINTS, 1)))
        is_loop = random.random((lines, POINTS, 1)) < 0.5
        k = 2 * np.pi * frequency_hz[:, None, None] / LIGHT
        points_m = random.uniform(-0.5, 0.5, (POINTS, 3)) * size_m
        return cls(frequency_hz, points_m, moments * ~is_loop, moments * is_loop / k)

    def _lines(self):
        for hz, electric, magnetic in zip(
            self.frequency_hz, self.electric, self.magnetic, strict=True
        ):
            on = electric.any(axis=1) | magnetic.any(axis=1)
            yield self.points_m[on], electric[on], magnetic[on], 2 * np.pi * hz / LIGHT

    @cached_property
    def power_dbm(self):
        """The flux through a far sphere."""
        far_m, turns = 1e4, 16
        up, weights = np.polynomial.legendre.leggauss(8)
        angle, up = (a.ravel() for a in np.meshgrid(2 * np.pi * np.arange(turns) / turns, up))
        level = np.sqrt(1 - up**2)
        at_m = far_m * np.column_stack([level * np.cos(angle), up, level * np.sin(angle)])
        areas_m2 = np.repeat(weights, turns) * 2 * np.pi / turns * far_m**2
        squares = [np.sum(abs(dipole_fields(at_m, *line)) ** 2, axis=1) for line in self._lines()]
        return 10 * np.log10(squares @ areas_m2 / ETA) + 30

    @cached_property
    def site_dbuv_m(self):
        """The highest over a ground plane: all round, 1 m to 4 m high, in both polarisations."""
        grid = np.meshgrid(np.radians(np.arange(0, 360, 7.5)), np.linspace(1, 4, 31))
        angle, height_m = (a.ravel() for a in grid)
        sine, cosine, mirror = np.sin(angle), np.cos(angle), np.array([1, -1, 1])
        at_m = np.column_stack([DISTANCE_M * sine, height_m, DISTANCE_M * cosine])
        highest = []
        for points_m, electric, magnetic, k in self._lines():
            above_m = np.add(points_m, [0, EUT_HEIGHT_M, 0])
            field = dipole_fields(at_m, above_m, electric, magnetic, k)
            field += dipole_fields(at_m, mirror * above_m, -mirror * electric, mirror * magnetic, k)
            highest.append(np.abs([field[:, 0] * cosine - field[:, 2] * sine, field[:, 1]]).max())
        return 20 * np.log10(highest) + 120

    def waves(self, cell, rotations):
        """(lines, positions) at port a of the simulator's solved cell."""

        def turned(vectors):
            each = np.einsum("rij,...pj->...rpi", rotations, vectors)
            return each.reshape(*vectors.shape[:-2], -1, 3)

        sources = map(turned, (self.points_m, self.electric, self.magnetic))
        at_a = cell.waves(self.frequency_hz, *sources)[0]
        return at_a.reshape(len(self.frequency_hz), len(rotations), -1).sum(axis=2)
