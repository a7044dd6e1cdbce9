"""From a shape to NGSolve's mesh.

Boundaries are named metal, septum, resistor, port_a, port_b, matched, mirror and open (no boundary
at all), and volumes air, slab0, slab1 and so on.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import ngsolve
import numpy as np
from netgen import occ

from labtem.cell.full_wave.shape import CellShape, MetalBox
from labtem.errors import InputError

# One thin layer of elements round each metal edge. A second spoils the projected sweep.
_EDGE_LAYER = 0.07
_ON_A_BOX = 0.4
_TOUCHING_M = 1e-7


def mesh_cell(shape: CellShape, element_m: float, box: MetalBox | None = None) -> Any:
    """Only x ≥ 0 is meshed, unless the box is off the middle."""
    half = not (box and box.x_m)
    try:
        sheets = [
            _face(
                [(0 if half else -s.half_septum, s.septum, s.z) for s in pair]
                + [(s.half_septum, s.septum, s.z) for s in pair[::-1]]
            )
            for pair in pairwise(shape.stations)
        ]
        whole = occ.Glue([*_volumes(shape, element_m, box, half), *sheets])
        for face in whole.faces:
            face.name = _boundary(shape, box, half, *_centre(face))
            if _sides_of_box(box, *_centre(face)):  # its field dies within an element's length
                face.maxh = element_m * _ON_A_BOX
        for edge in whole.edges:
            edge.hpref = int(_is_sharp(shape, box, half, *_centre(edge)))
        return graded_mesh(whole, element_m)
    except Exception as error:  # the mesher has no common class for its errors
        raise InputError(
            f"this shape could not be meshed ({error}); look for parts that nearly touch"
        ) from None


def graded_mesh(solids: Any, element_m: float) -> Any:
    mesh = ngsolve.Mesh(occ.OCCGeometry(solids).GenerateMesh(maxh=element_m, grading=0.5))
    mesh.RefineHP(1, _EDGE_LAYER)
    return mesh


def unknowns(mesh: Any, order: int) -> int:
    return int(ngsolve.HCurl(mesh, order=order).ndof)


def _centre(part: Any) -> tuple[float, float, float]:
    return part.center.x, part.center.y, part.center.z


def _face(corners: Iterable[tuple[float, float, float]]) -> Any:
    points = [occ.Pnt(*map(float, corner)) for corner in corners]
    return occ.Face(occ.Wire([occ.Segment(a, b) for a, b in pairwise([*points, points[0]])]))


def _block(least: Iterable[float], greatest: Iterable[float]) -> Any:
    return occ.Box(occ.Pnt(*map(float, least)), occ.Pnt(*map(float, greatest)))


def _volumes(shape: CellShape, element_m: float, box: MetalBox | None, half: bool) -> list[Any]:
    """Each chamber is what its side view and the cell's plan have in common."""
    stations, far = shape.stations, 2 * float(np.abs(shape.stations).max())
    plan = _face(
        [(s.half_width, -far, s.z) for s in stations]
        + [(0 if half else -s.half_width, -far, s.z) for s in stations[::-1]]
    ).Extrude(2 * far, occ.Y)
    clearance_m = shape.termination.clearance_m if shape.termination else 0
    volumes = []
    for wall, side in (("floor", -1), ("roof", 1)):
        air = plan * _face(
            [(-far, s.septum, s.z) for s in stations]
            + [(-far, getattr(s, wall), s.z) for s in stations[::-1]]
        ).Extrude(2 * far, occ.X)
        if box and wall == "floor":
            least, greatest = box.corners_m
            air -= _block([least[0], box.bottom_m or -far, least[2]], greatest)
        inner_y = stations[0].septum + side * clearance_m if clearance_m else -side * far
        low, high = sorted([inner_y, side * far])
        for index, slab in enumerate(shape.slabs):
            block = _block([-far, low, slab.back_z_m], [far, high, slab.front_z_m])
            for solid in (air * block).solids:
                solid.name = f"slab{index}"
                # The wave is shorter in the absorber, but also soon gone.
                index_of_refraction = (slab.across(np.pi / 2 / element_m) ** 0.5).real
                solid.maxh = element_m / min(max(index_of_refraction / 1.2, 1), 2)
                volumes.append(solid)
            air -= block
        for solid in air.solids:
            solid.name = "air"
            volumes.append(solid)
    return volumes


def _on(value: float, *planes: float) -> bool:
    return any(abs(value - plane) < _TOUCHING_M for plane in planes)


def _sides_of_box(box: MetalBox | None, *point: float) -> int:
    """How many of the box's faces the point lies on. An earthed box has no underside."""
    if not box:
        return 0
    least, greatest = box.corners_m
    least[1] = box.bottom_m or -np.inf
    if (point < least - _TOUCHING_M).any() or (point > greatest + _TOUCHING_M).any():
        return 0
    return sum(map(_on, point, least, greatest))


def _boundary(
    shape: CellShape, box: MetalBox | None, half: bool, x: float, y: float, z: float
) -> str:
    at, (far, near) = shape.at(z), shape.ends_z_m
    if half and _on(x, 0):
        return "mirror"
    if _on(z, near):
        return "port_a"
    if _on(z, far):
        return "metal" if shape.far_end == "wall" else shape.far_end
    if _on(y, at.floor, at.roof) or _on(abs(x), at.half_width) or _sides_of_box(box, x, y, z):
        return "metal"
    if _on(y, at.septum) and abs(x) < at.half_septum:
        resistors_m = shape.termination.resistor_length_m if shape.termination else 0
        return "resistor" if z < far + resistors_m else "septum"
    return "open"


def _is_sharp(
    shape: CellShape, box: MetalBox | None, half: bool, x: float, y: float, z: float
) -> bool:
    at = shape.at(z)
    on_rim = _on(y, at.septum) and _on(abs(x), at.half_septum)
    return on_rim or _sides_of_box(box, x, y, z) == 2
