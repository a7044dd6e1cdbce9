"""A rectangular cross-section with a thin septum. x is from the centre, y above the floor."""

import math
from dataclasses import dataclass

from labtem.errors import InputError


@dataclass(frozen=True)
class CrossSection:
    """Inside dimensions. The septum is centred across the width."""

    width_m: float
    height_m: float
    septum_width_m: float
    septum_height_m: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 1e-6 <= value <= 1e3:
                words = name.removesuffix("_m").replace("_", " ")
                raise InputError(f"the {words} must be between 1 µm and 1 km, not {value:g} m")
        if self.septum_width_m >= self.width_m:
            raise InputError(
                f"the septum width ({self.septum_width_m:g} m) must be less than the cell's width "
                f"({self.width_m:g} m), or the septum touches the walls"
            )
        if self.septum_height_m >= self.height_m:
            raise InputError(
                f"the septum height ({self.septum_height_m:g} m) must be less than the cell's "
                f"height ({self.height_m:g} m), or the septum touches the roof"
            )

    @property
    def gap_m(self) -> float:
        return (self.width_m - self.septum_width_m) / 2

    @property
    def centred(self) -> bool:
        return math.isclose(2 * self.septum_height_m, self.height_m, rel_tol=1e-9)

    def scaled(self, factor: float) -> "CrossSection":
        """A GTEM cell's cross-section grows in proportion to the distance from its apex."""
        return CrossSection(*(factor * value for value in vars(self).values()))

    def point(self, at_m: tuple[float, float] | None) -> tuple[float, float]:
        """A checked test point; by default half-way from the floor to the septum."""
        x, y = (0.0, self.septum_height_m / 2) if at_m is None else at_m
        if not (abs(x) <= self.width_m / 2 and 0 <= y <= self.height_m):
            raise InputError(f"the point ({x:g} m, {y:g} m) is outside the cell")
        if math.isclose(y, self.septum_height_m) and abs(x) <= self.septum_width_m / 2:
            raise InputError(f"the point ({x:g} m, {y:g} m) is on the septum")
        return x, y

    def chamber_m(self, y_m: float) -> tuple[float, float]:
        """The bottom and top of the chamber that holds this height."""
        below = y_m < self.septum_height_m
        return (0.0, self.septum_height_m) if below else (self.septum_height_m, self.height_m)


@dataclass(frozen=True)
class Box:
    """A conducting box at mid-width under the septum. With `bottom_m` 0 it is earthed."""

    width_m: float
    height_m: float
    bottom_m: float

    def check(self, section: CrossSection) -> None:
        if not (0 < self.width_m < section.width_m and self.height_m > 0 and self.bottom_m >= 0):
            raise InputError("the box must have a size above zero and fit between the walls")
        if self.bottom_m + self.height_m >= section.septum_height_m:
            raise InputError("the box must fit under the septum")
