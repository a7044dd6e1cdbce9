"""What to solve: a shape, a band, and the place where the fields are wanted."""

import itertools
import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from labtem.cell.full_wave.shape import CellShape, MetalBox
from labtem.errors import InputError
from labtem.units import LIGHT_M_S, Array, hertz

_GRID_POINTS = 7
_WIDEST_BAND = 1000


@dataclass(frozen=True)
class Study:
    """The test point is (x, y) at z = 0, and `volume_m` is the size of the test volume about it.

    The answer has elements of `order`, and its error comes from the order below.
    """

    shape: CellShape
    start_hz: float
    stop_hz: float
    at_m: tuple[float, float] | None = None
    volume_m: tuple[float, float, float] | None = None
    box: MetalBox | None = None
    order: int = 3

    def __post_init__(self) -> None:
        if not 0 < self.start_hz < self.stop_hz:
            raise InputError(
                f"the band must rise, and {hertz(self.start_hz)} to {hertz(self.stop_hz)} does not"
            )
        if self.stop_hz > _WIDEST_BAND * self.start_hz:
            raise InputError(
                f"the band may start no lower than {hertz(self.stop_hz / _WIDEST_BAND, 3)}, a "
                "thousandth of its top; the fields do not change below that"
            )
        if self.order not in (2, 3, 4):
            raise InputError(f"the order must be 2, 3 or 4, not {self.order}")
        corners = np.array(list(itertools.product(*(axis[[0, -1]] for axis in self.axes_m))))
        if not (np.all(self.size_m > 0) and self._in_one_chamber(corners)):
            raise InputError(
                "the test volume must have a size, and keep clear of the walls, the septum and "
                "the termination; make it smaller or move the test point"
            )
        if self.box:
            self._check_box(self.box)

    def _in_one_chamber(self, points_m: Array) -> bool:
        below = points_m[:, 1] < self.shape.at(points_m[:, 2]).septum
        clear = self.shape.holds(points_m) & (points_m[:, 2] > self.shape.clear_from_z_m)
        return bool(clear.all() and below.all() == below.any())

    def _check_box(self, box: MetalBox) -> None:
        if not (min(box.width_m, box.height_m, box.length_m) > 0 and box.bottom_m >= 0):
            raise InputError("the box must have a size above zero, and stand on or over the floor")
        corners = np.array(list(itertools.product(*box.corners_m.T)))
        if not box.bottom_m:  # it reaches down to the floor, however that slopes
            corners[:, 1] = box.height_m
        under = corners[0, 1] < self.shape.at(corners[0, 2]).septum
        if not (under and self._in_one_chamber(corners)):
            raise InputError(
                "the box must fit under the septum, clear of the walls and the termination"
            )

    @property
    def test_point_m(self) -> Array:
        return np.array([*self.shape.section().point(self.at_m), 0.0])

    @property
    def size_m(self) -> Array:
        """By default a cube of a third of the chamber's height, or less if the metal is near."""
        if self.volume_m:
            return np.array(self.volume_m)
        section, (x, y, _) = self.shape.section(), self.test_point_m
        bottom, top = section.chamber_m(y)
        nearest = min(y - bottom, top - y, section.width_m / 2 - abs(x), -self.shape.clear_from_z_m)
        return np.full(3, min((top - bottom) / 3, nearest))

    @property
    def axes_m(self) -> tuple[Array, Array, Array]:
        """The grid over the test volume, whose middle point is the test point."""
        steps = np.linspace(-0.5, 0.5, _GRID_POINTS)
        x, y, z = self.test_point_m[:, None] + np.outer(self.size_m, steps)
        return x, y, z

    @property
    def element_m(self) -> float:
        """A quarter of the least wavelength, and small enough for the TEM field's own shape."""
        section = self.shape.section()
        return min(LIGHT_M_S / self.stop_hz / 4, min(section.width_m, section.height_m) / 3)

    def description(self) -> dict[str, Any]:
        """As JSON would give it back, so that a kept solution can be held against it."""
        settled = {"at_m": self.test_point_m[:2].tolist(), "volume_m": self.size_m.tolist()}
        described: dict[str, Any] = json.loads(
            json.dumps(asdict(self) | settled),
            parse_float=lambda text: float(f"{float(text):.10g}"),
        )
        return described
