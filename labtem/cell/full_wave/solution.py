"""A solved cell: its fields over the test volume, and what follows from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labtem.cell.geometry import CrossSection
from labtem.errors import InputError
from labtem.units import ETA_OHM, Array, hertz, to_db, wavenumber

_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class FieldMaps:
    """|E| in V/m for 1 W into port `a`, and NaN outside the cell.

    Through the test point, `side` is (frequencies, y, z) and `across` is (frequencies, y, x).
    """

    frequency_hz: Array
    x_m: Array
    y_m: Array
    z_m: Array
    side: Array
    across: Array


@dataclass(frozen=True, eq=False)
class BoxEffect:
    """The cell with a metal box in it, at frequencies of its own.

    `rise_db` is (frequencies, gaps): Ey midway in the gap above the box and, if it floats, below
    it, against the empty cell's at the same incident power.
    """

    frequency_hz: Array
    s: Array
    rise_db: Array
    error_db: Array
    resonance_hz: dict[str, float]


@dataclass(frozen=True, eq=False)
class Solution:
    """The empty cell. `e` and `h` are (ports, frequencies, x, y, z, 3), for 1 W into each port.

    The delay of `port_distance_m` is taken out of them, so that an ideal cell has E = e0, real and
    upward, at the test point. `s` is (frequencies, ports, ports), at the ports themselves.
    """

    study: dict[str, Any]
    section: CrossSection
    ideal_e0: tuple[float, float]
    port_ohm: float
    port_distance_m: tuple[float, ...]
    frequency_hz: Array
    x_m: Array
    y_m: Array
    z_m: Array
    e: Array
    h: Array
    s: Array
    resonance_hz: dict[str, float]
    usable_hz: list[tuple[float, float]]
    error_db: Array
    s_error: Array
    resonance_error: dict[str, float]
    maps: FieldMaps
    box: BoxEffect | None = None

    @property
    def ports(self) -> tuple[str, ...]:
        return ("a", "b")[: len(self.e)]

    @property
    def kind(self) -> str:
        return "tem" if len(self.e) == 2 else "gtem"

    @property
    def test_point_m(self) -> Array:
        return np.array([axis[len(axis) // 2] for axis in (self.x_m, self.y_m, self.z_m)])

    def fields(
        self, frequency_hz: ArrayLike, points_m: ArrayLike | None = None, port: str = "a"
    ) -> tuple[Array, Array]:
        """E and H per √W, each (frequencies, ..., 3), at (..., 3) points or at the test point.

        They are cubic in space and linear in frequency, and are never extrapolated.
        """
        if port not in self.ports:
            raise InputError(f"the solved cell has no port '{port}'")
        points = self.test_point_m if points_m is None else np.asarray(points_m, float)
        weights = self._weights(points.reshape(-1, 3))
        below, share = self._between(np.atleast_1d(np.asarray(frequency_hz, float)))
        needed, place = np.unique([below, below + 1], return_inverse=True)

        def interpolated(field: Array) -> Array:
            on_grid = field[self.ports.index(port), needed].reshape(len(needed), -1, 3)
            low, high = (weights @ on_grid)[place.reshape(2, -1)]
            return (low + share[:, None, None] * (high - low)).reshape(-1, *points.shape)

        return interpolated(self.e), interpolated(self.h)

    def rows(
        self, frequency_hz: ArrayLike, points_m: ArrayLike | None = None, port: str = "a"
    ) -> Array:
        """(frequencies, ..., 6): by reciprocity, the port's wave is rows @ (m_e, jk·m_m)."""
        e, h = self.fields(frequency_hz, points_m, port)
        return -0.5 * np.concatenate([e, -ETA_OHM * h], axis=-1)

    def wave(
        self,
        frequency_hz: float,
        electric_a_m: ArrayLike,
        magnetic_a_m2: ArrayLike,
        point_m: ArrayLike | None = None,
        port: str = "a",
    ) -> complex:
        """In √W, from a pair of dipoles given in the cell's frame."""
        magnetic = 1j * wavenumber(frequency_hz) * np.asarray(magnetic_a_m2)
        source = np.concatenate([np.asarray(electric_a_m), magnetic])
        return complex(self.rows(frequency_hz, point_m, port)[0] @ source)

    def e0(self, frequency_hz: ArrayLike, port: str = "a") -> Array:
        """|Ey| per √W at the test point."""
        return abs(self.fields(frequency_hz, port=port)[0][:, 1])

    def cross_polar_db(self) -> Array:
        """(frequencies, x, y, z, 2): Ex and Ez against Ey at the same point, driven at port `a`."""
        level = to_db(abs(self.e[0]).astype(float))
        return level[..., [0, 2]] - level[..., [1]]

    def _between(self, wanted_hz: Array) -> tuple[Array, Array]:
        known = self.frequency_hz
        inside = (wanted_hz >= known[0] * (1 - _SLACK)) & (wanted_hz <= known[-1] * (1 + _SLACK))
        if not inside.all():
            raise InputError(
                f"the cell was solved from {hertz(known[0])} to {hertz(known[-1])}, which leaves "
                f"out {hertz(wanted_hz[~inside][0])}"
            )
        below = np.clip(np.searchsorted(known, wanted_hz) - 1, 0, len(known) - 2)
        return below, (wanted_hz - known[below]) / np.diff(known)[below]

    def _weights(self, points_m: Array) -> Array:
        """(points, grid points)"""
        from scipy.interpolate import CubicSpline

        each = []
        for name, axis, at in zip("xyz", (self.x_m, self.y_m, self.z_m), points_m.T, strict=True):
            if not (inside := (at >= axis[0] - _SLACK) & (at <= axis[-1] + _SLACK)).all():
                raise InputError(
                    f"{name} = {at[~inside][0]:.4g} m is outside the solved test volume, which "
                    f"runs from {axis[0]:.4g} to {axis[-1]:.4g} m"
                )
            each.append(CubicSpline(axis, np.eye(len(axis)))(at))
        return np.einsum("pi,pj,pk->pijk", *each).reshape(len(points_m), -1)
