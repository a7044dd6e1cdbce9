"""Whether the EUT fits the cell, in every orientation that it is given."""

import math
from collections.abc import Iterator

import numpy as np

from labtem.config.cell import Cell
from labtem.config.review.findings import Finding, Weight
from labtem.units import Array

_NAME = "EUT size"
_USABLE_HEIGHT = 1 / 3
_MOST_HEIGHT = 0.6
_USABLE_WIDTH = 0.6  # of the septum's


def review_fit(cell: Cell, size_m: tuple[float, ...] | None, rotations: Array) -> list[Finding]:
    """`rotations` is (positions, 3, 3), from the EUT's frame to the cell's."""
    if not (size_m and cell.has_e0):
        return []
    width_m, height_m, length_m = (np.abs(rotations) @ size_m).max(axis=0).round(9).tolist()
    return [
        *_height(cell, height_m),
        *_clearance(cell, height_m),
        *_width(cell, width_m),
        *_length(cell, length_m),
    ]


def _height(cell: Cell, height_m: float) -> Iterator[Finding]:
    gap_m = cell.gap_m or math.sqrt(cell.impedance_ohm) / cell.typical_e0
    gap = f"the {gap_m:.3g} m under the septum"
    if not cell.gap_m:
        gap += " (as e0 implies; give cell.septum_height)"
    share = round(height_m / gap_m, 9)
    eut = f"The EUT, up to {height_m:.3g} m high as it is placed,"
    if share >= 1:
        weight = Weight.CONTRADICTION if cell.gap_m else Weight.DOUBT
        yield Finding(_NAME, weight, f"{eut} does not fit in {gap}; check eut.size.")
    elif share > _MOST_HEIGHT:
        text = f"{eut} fills {100 * share:.0f} % of {gap}, so e0 does not hold; use a larger cell."
        yield Finding(_NAME, Weight.DOUBT, text)
    elif share > _USABLE_HEIGHT:
        text = f"{eut} fills over a third of {gap}, so it changes the cell's field."
        yield Finding(_NAME, Weight.CAUTION, text)


def _clearance(cell: Cell, height_m: float) -> Iterator[Finding]:
    y_m, septum_m = cell.test_point.y, cell.height_under_septum_m
    if y_m is None or not septum_m:
        return
    if height_m / 2 > min(y_m, abs(septum_m - y_m)):
        yield Finding(
            "EUT place",
            Weight.CAUTION,
            f"The EUT, up to {height_m:.3g} m high, cannot be centred on the test point, {y_m:g} m "
            "above the floor: it would reach the floor or the septum.",
        )


def _width(cell: Cell, width_m: float) -> Iterator[Finding]:
    if not (section := cell.section):
        return
    eut = f"The EUT, up to {width_m:.3g} m wide as it is placed,"
    if width_m / 2 + abs(cell.test_point.x) >= section.width_m / 2:
        text = f"{eut} does not fit between walls {section.width_m:.3g} m apart; check eut.size."
        yield Finding("EUT width", Weight.CONTRADICTION, text)
    elif width_m > section.septum_width_m:
        text = f"{eut} is wider than the {section.septum_width_m:.3g} m septum; use a larger cell."
        yield Finding("EUT width", Weight.DOUBT, text)
    elif width_m > _USABLE_WIDTH * section.septum_width_m:
        text = f"{eut} spans over 60 % of the septum's width, where the field is not uniform."
        yield Finding("EUT width", Weight.CAUTION, text)


def _length(cell: Cell, length_m: float) -> Iterator[Finding]:
    if cell.geometry and (body_m := cell.geometry.body_length) and length_m > body_m:
        yield Finding(
            "EUT length",
            Weight.DOUBT,
            f"The EUT, up to {length_m:.3g} m long as it is placed, does not fit in the cell's "
            f"{body_m:g} m body; use a larger cell.",
        )
