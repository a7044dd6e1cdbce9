"""A cell's metal and absorber, as cross-sections joined by straight lines."""

from dataclasses import astuple, dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labtem.cell.full_wave.absorber import Layer, Slab
from labtem.cell.geometry import CrossSection
from labtem.errors import InputError
from labtem.units import Array

# A taper is cut off at this share of its full size, and runs on as a short uniform line, in which
# the higher modes die before they reach the port.
_TWO_PORT_CUT, _GTEM_CUT = 0.1, 0.12
_LEAD_PER_WIDTH = 0.1
# A flat end would touch the septum, and short the line.
_LEAST_TAPERS_PER_WIDTH = 0.01


class Station(NamedTuple):
    """The cross-section at one z, in metres."""

    z: float
    half_width: float
    floor: float
    septum: float
    roof: float
    half_septum: float


@dataclass(frozen=True)
class Termination:
    """A GTEM cell's end. The resistors are a level sheet from the septum's end to the back wall.

    The absorber's layers are listed from that wall, and keep `clearance_m` from the resistors.
    """

    resistor_length_m: float
    resistance_ohm: float = 50.0
    absorber: tuple[Layer, ...] = ()
    clearance_m: float = 0.0


@dataclass(frozen=True)
class MetalBox:
    """A solid under the septum, centred on (`x_m`, `z_m`). With `bottom_m` 0 it is earthed."""

    width_m: float
    height_m: float
    length_m: float
    bottom_m: float
    x_m: float = 0.0
    z_m: float = 0.0

    @property
    def corners_m(self) -> Array:
        """(2, 3): the least and the greatest x, y and z."""
        centre = np.array([self.x_m, self.bottom_m + self.height_m / 2, self.z_m])
        return centre + np.outer([-0.5, 0.5], [self.width_m, self.height_m, self.length_m])


@dataclass(frozen=True)
class CellShape:
    """`stations` rise in z, to port `a`. At the other end is port `b`, a termination, or a matched
    face that takes up the wave spreading from `apex_m`.
    """

    stations: tuple[Station, ...]
    termination: Termination | None = None
    apex_m: tuple[float, float, float] | None = None

    @property
    def far_end(self) -> Literal["port_b", "wall", "matched"]:
        return "wall" if self.termination else "matched" if self.apex_m else "port_b"

    @property
    def ports(self) -> tuple[str, ...]:
        return ("a", "b") if self.far_end == "port_b" else ("a",)

    @property
    def ends_z_m(self) -> tuple[float, float]:
        return self.stations[0].z, self.stations[-1].z

    @property
    def length_m(self) -> float:
        return self.stations[-1].z - self.stations[0].z

    def at(self, z_m: ArrayLike) -> Station:
        """For an array of z, a station of arrays."""
        columns = np.array(self.stations).T
        return Station(*(np.interp(np.asarray(z_m), columns[0], column) for column in columns))

    def section(self, z_m: float = 0.0) -> CrossSection:
        at = self.at(z_m)
        sizes = 2 * at.half_width, at.roof - at.floor, 2 * at.half_septum, at.septum - at.floor
        return CrossSection(*map(float, sizes))

    def holds(self, points_m: Array) -> Array:
        """Which of the (..., 3) points lie inside the walls."""
        x, y, z = np.moveaxis(points_m, -1, 0)
        at, (far, near) = self.at(z), self.ends_z_m
        return (far < z) & (z < near) & (abs(x) < at.half_width) & (at.floor < y) & (y < at.roof)

    @property
    def slabs(self) -> list[Slab]:
        found, z_m = [], self.stations[0].z
        for layer in self.termination.absorber if self.termination else ():
            found += layer.slabs(z_m)
            z_m += layer.thickness_m
        return found

    @property
    def clear_from_z_m(self) -> float:
        """Where the resistors and the absorber end."""
        resistors_m = self.termination.resistor_length_m if self.termination else 0
        return max([self.stations[0].z + resistors_m, *(slab.front_z_m for slab in self.slabs)])


def _station(z_m: float, section: CrossSection, scale: float, about_y_m: float) -> Station:
    """The section, shrunk toward the height `about_y_m` on the middle plane."""
    width, height, septum_width, septum_height = astuple(section)
    floor, septum, roof = (about_y_m + scale * (y - about_y_m) for y in (0, septum_height, height))
    return Station(z_m, scale * width / 2, floor, septum, roof, scale * septum_width / 2)


def two_port_shape(section: CrossSection, body_m: float, tapers_m: float) -> CellShape:
    """Pyramidal tapers, `tapers_m` long together, with their apexes level with the septum."""
    if not (body_m > 0 and tapers_m > 0):
        raise InputError("a two-port cell needs a body length and a taper length above zero")
    if tapers_m < (least_m := _LEAST_TAPERS_PER_WIDTH * section.width_m):
        raise InputError(
            f"the full-wave model feeds the cell through its tapers, which must be at least "
            f"{least_m:.3g} m long together, not {tapers_m:g} m"
        )
    neck_m = (body_m + (1 - _TWO_PORT_CUT) * tapers_m) / 2
    port_m = neck_m + _LEAD_PER_WIDTH * section.width_m
    half = [
        _station(z_m, section, scale, section.septum_height_m)
        for z_m, scale in ((body_m / 2, 1), (neck_m, _TWO_PORT_CUT), (port_m, _TWO_PORT_CUT))
    ]
    return CellShape((*(station._replace(z=-station.z) for station in half[::-1]), *half))


def gtem_shape(
    section: CrossSection,
    from_apex_m: float,
    length_m: float,
    termination: Termination | None = None,
    apex_height_m: float = 0.0,
) -> CellShape:
    """From the apex, `section` (the test plane) is at `from_apex_m` and the wall at `length_m`.

    The apex stands `apex_height_m` above that plane's floor, so 0 makes the floor level. With no
    termination, the end is matched.
    """
    if not _GTEM_CUT * length_m < from_apex_m < length_m:
        raise InputError(
            f"the test point ({from_apex_m:g} m from the apex) must lie between the feed, at "
            f"{_GTEM_CUT * length_m:.3g} m, and the back wall, at {length_m:g} m"
        )

    def station(distance_m: float) -> Station:
        return _station(from_apex_m - distance_m, section, distance_m / from_apex_m, apex_height_m)

    back, neck = station(length_m), station(_GTEM_CUT * length_m)
    port = neck._replace(z=neck.z + _LEAD_PER_WIDTH * 2 * back.half_width)
    if not termination:
        return CellShape((back, neck, port), apex_m=(0.0, apex_height_m, from_apex_m))
    if not (termination.resistor_length_m > 0 and termination.resistance_ohm > 0):
        raise InputError("the resistors need a length and a resistance above zero")
    end = station(length_m - termination.resistor_length_m)
    back = back._replace(septum=end.septum, half_septum=end.half_septum)
    reach_m = max(back.septum - back.floor, back.roof - back.septum)
    if termination.absorber and termination.clearance_m >= reach_m:
        raise InputError(
            f"a clearance of {termination.clearance_m:g} m leaves no absorber, since the back wall "
            f"reaches only {reach_m:.3g} m from the resistors"
        )
    shape = CellShape((back, end, neck, port), termination)
    if shape.clear_from_z_m >= 0:
        raise InputError(
            f"the resistors and absorber reach {shape.clear_from_z_m - back.z:.3g} m from the back "
            f"wall, but the test point is only {-back.z:.3g} m from it"
        )
    return shape
