"""The cell's e0, septum height, impedance and test point, against each other."""

import math
from collections.abc import Iterator

import numpy as np

from labtem.config.cell import Cell
from labtem.config.review.findings import Finding, Weight
from labtem.config.sources.stand_in import StandIn
from labtem.units import LIGHT_M_S, Array, where

# √Z/h is a parallel-plate estimate, which a real cell misses by a dB or two.
_E0_CAUTION_DB = 3.0
_E0_COMPUTED_CAUTION_DB = 2.0
_E0_CONTRADICTION_DB = 7.0
_SAME_HEIGHT = 0.03
_IMPEDANCE_CAUTION = 0.1
_IMPEDANCE_CONTRADICTION = 0.25


def review_cell(cell: Cell, sets_field: bool = False) -> list[Finding]:
    """`sets_field` if a field is made by e0, and nothing measures it."""
    if isinstance(cell, StandIn):
        return []
    e0 = [*_e0(cell, sets_field), *_two_e0s(cell)]
    return [*_heights(cell), *_test_point(cell), *_impedance(cell), *_stated_band(cell), *e0]


def review_band(cell: Cell, frequency_hz: Array) -> list[Finding]:
    """`frequency_hz` has the listed frequencies and the ends of each band."""
    if not (outside := cell.outside_band(frequency_hz)).any():
        return []
    text = (
        f"The sequence reaches outside the cell's usable band ({cell.band_in_words}), at "
        f"{where(frequency_hz, outside)}."
    )
    return [Finding("usable band", Weight.DOUBT, text)]


def _stated_band(cell: Cell) -> Iterator[Finding]:
    """An open cell may be of use somewhat beyond its default band, but not four times as far."""
    if cell.kind != "open" or not (cell.usable_band and cell.septum_height):
        return
    wavelengths = cell.usable_band[1] * cell.septum_height / LIGHT_M_S
    if wavelengths > 1:
        yield Finding(
            "stated band",
            Weight.CAUTION,
            f"At the top of cell.usable_band the septum is {wavelengths:.1f} wavelengths high, so "
            "the field can hardly be TEM there; check both.",
        )


def _heights(cell: Cell) -> Iterator[Finding]:
    stated_m, geometry, section = cell.septum_height, cell.geometry, cell.section
    if not (stated_m and geometry and section):
        return
    # In a GTEM cell it may repeat the geometry's, or be the one at the test point.
    known_m = (section.septum_height_m, geometry.septum_height or 0)
    if any(math.isclose(stated_m, one_m, rel_tol=_SAME_HEIGHT) for one_m in known_m):
        return
    yield Finding(
        "septum height",
        Weight.CONTRADICTION,
        f"cell.septum_height is {stated_m:g} m, but [cell.geometry] is {section.height_m:g} m high "
        f"with its septum at {section.septum_height_m:g} m; correct one of them.",
    )


def _test_point(cell: Cell) -> Iterator[Finding]:
    """A two-port cell may be used above its septum. A GTEM cell may not."""
    y_m, septum_m = cell.test_point.y, cell.height_under_septum_m
    if y_m is None:
        return
    top_m = math.inf
    if septum_m and cell.kind == "gtem":
        top_m = septum_m
    elif septum_m and not cell.section:
        top_m = 2 * septum_m
    if not 0 <= y_m < top_m:
        yield Finding(
            "test point",
            Weight.CONTRADICTION,
            f"cell.test_point.y is {y_m:g} m, which is outside the cell's working space; it is "
            "measured from the floor toward the septum.",
        )


def _impedance(cell: Cell) -> Iterator[Finding]:
    if not (cell.impedance and cell.field):
        return
    apart = abs(cell.impedance / cell.field.impedance_ohm - 1)
    if apart > _IMPEDANCE_CAUTION:
        yield Finding(
            "impedance",
            Weight.CONTRADICTION if apart > _IMPEDANCE_CONTRADICTION else Weight.CAUTION,
            f"cell.impedance is {cell.impedance:g} Ω, but [cell.geometry] gives "
            f"{cell.field.impedance_ohm:.1f} Ω; check the dimensions and the septum's height.",
        )


def _e0(cell: Cell, sets_field: bool) -> Iterator[Finding]:
    if not (cell.e0 or cell.measured):
        return
    x_part, _, z_part = cell.e0_direction
    if z_part:  # a guide with no TEM mode has no such rule
        return
    if cell.field:
        expected = float(np.linalg.norm(cell.field.e0(*cell.point)))
        source, caution_db = "[cell.geometry]", _E0_COMPUTED_CAUTION_DB
    elif cell.septum_height:
        expected = math.sqrt(cell.impedance_ohm) / cell.septum_height
        source, caution_db = f"a septum height of {cell.septum_height:g} m", _E0_CAUTION_DB
    else:
        return
    apart_db = 20 * math.log10(cell.typical_e0 / max(expected, 1e-9))
    if abs(apart_db) <= caution_db:
        return
    # Toward a side wall the field falls, by an amount that only a geometry can tell.
    may_be_lower = not cell.field and bool(x_part or cell.test_point.x) and apart_db < 0
    contradicts = abs(apart_db) > _E0_CONTRADICTION_DB and not may_be_lower
    # Too high an e0 makes a field weaker than is claimed, which could hide a failure.
    weight = Weight.DOUBT if sets_field and apart_db > 0 and not cell.measured else Weight.CAUTION
    yield Finding(
        "e0",
        Weight.CONTRADICTION if contradicts else weight,
        f"e0 is {cell.typical_e0:.3g} √Ω/m ({cell.typical_e0_source}), but {source} gives "
        f"about {expected:.3g}. Every field rests on it, and they are {abs(apart_db):.1f} dB "
        "apart; check both.",
    )


def _two_e0s(cell: Cell) -> Iterator[Finding]:
    if not (cell.e0 and cell.measured):
        return
    stated = math.hypot(*cell.e0)
    if abs(20 * math.log10(cell.typical_e0 / stated)) > _E0_CAUTION_DB:
        yield Finding(
            "stated e0",
            Weight.CAUTION,
            f"cell.e0 is {stated:.3g} √Ω/m, but {cell.measured.file} gives about "
            f"{cell.typical_e0:.3g}, which is the one used.",
        )
