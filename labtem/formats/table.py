"""The one reader of tables with named columns."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labtem.analysis.curve import Curve
from labtem.errors import InputError, suggestion
from labtem.formats.quantities import FREQUENCY, Kind
from labtem.formats.sheet import Body, Sheet
from labtem.formats.text import File, squash
from labtem.units import Array

_MOST_TITLE_LINES = 200


@dataclass(frozen=True)
class Column:
    """A column of quantities, or of words if `choices` are given (the first is the default)."""

    names: tuple[str, ...]
    kind: Kind | None = None
    required: bool = True
    blanks: bool = False
    choices: tuple[str, ...] = ()

    @cached_property
    def _squashed_names(self) -> list[str]:
        return [squash(name) for name in self.names]

    def unit_in(self, heading: str) -> str | None:
        """The unit that a heading gives this column, '' for none; None if it is not this one."""
        heading = squash(heading)
        for name in self._squashed_names:
            if heading.startswith(name):
                rest = heading.removeprefix(name)
                units = ["", *(self.kind.units if self.kind else ())]
                for unit in units:
                    if rest in (squash(unit), "in" + squash(unit)):
                        return unit
        return None


_Found = dict[Column, tuple[int, str]]  # each column's place and unit
FREQUENCY_COLUMN = Column(("frequency", "freq", "f"), FREQUENCY)


@dataclass
class Table:
    """`values` has the columns that the file has, under their first names.

    A column of words holds indices into its choices.
    """

    body: Body
    values: dict[str, Array]


def read_table(file: File | Sheet, *columns: Column) -> Table:
    sheet = Sheet(file) if isinstance(file, File) else file
    index, found = _header(sheet, columns)
    headings = sheet.cells(index)
    with_units = _with_units(sheet, index + 1, found)
    found = with_units or found
    body = sheet.body(index + 1 + bool(with_units), len(sheet.lines))
    if not len(body):
        raise sheet.error(index, "there are no rows under the header")
    for extra in body.columns[len(headings) :]:
        for row, cell in enumerate(extra):
            if cell.strip():
                raise body.error(
                    row, "more cells than the header has; is there a comma inside a number?"
                )
    values = {}
    for column, (place, unit) in found.items():
        name = column.names[0]
        if column.kind is None:
            values[name] = _words(body, place, column)
            continue
        first = body.column(place)[0].strip()
        if not unit and not column.kind.bare and re.fullmatch(r"[-+\d.,eE ]+", first):
            raise sheet.error(
                index, f"'{headings[place]}' needs a unit in its heading ({column.kind.choices})"
            )
        values[name] = body.numbers(place, column.kind, unit, name, column.blanks)
    return Table(body, values)


def _with_units(sheet: Sheet, index: int, found: _Found) -> _Found | None:
    """The columns with the units on this line, if it is a row of units that fits the header."""
    cells = sheet.cells(index) if index < len(sheet.lines) else []
    if not cells or any(re.search(r"\d", cell) for cell in cells):
        return None
    units = dict(found)
    for column, (place, unit) in found.items():
        cell = "".join(cells[place : place + 1]).strip("-()[] ")
        if column.kind and column.kind.units and cell:
            if not column.kind.converter(cell) or squash(unit) not in ("", squash(cell)):
                return None
            units[column] = place, cell
    return units


def _words(body: Body, place: int, column: Column) -> Array:
    codes = {squash(word): code for code, word in enumerate(column.choices)}
    cells = body.column(place)
    found = {}
    for cell in dict.fromkeys(cells):
        if cell.strip() and squash(cell) not in codes:
            hint = suggestion(cell, column.choices)
            raise body.error(cells.index(cell), f"unknown {column.names[0]} '{cell}'; {hint}")
        found[cell] = codes.get(squash(cell), 0)
    return np.array([found[cell] for cell in cells])


def _header(sheet: Sheet, columns: tuple[Column, ...]) -> tuple[int, _Found]:
    """The line that names the most columns, and each one's place and unit."""

    def named(index: int) -> list[tuple[Column, int, str]]:
        return [
            (column, place, unit)
            for place, heading in enumerate(sheet.cells(index))
            for column in columns
            if (unit := column.unit_in(heading)) is not None
        ]

    index = max(range(min(len(sheet.lines), _MOST_TITLE_LINES)), key=lambda i: len(named(i)))
    found: _Found = {}
    for column, place, unit in named(index):
        if column in found:
            raise sheet.error(index, f"two columns give the {column.names[0]}; keep one")
        found[column] = place, unit
    missing = [_example(c) for c in columns if c.required and c not in found]
    if not found:
        raise InputError(f"{sheet.file.name} has no header with the columns {', '.join(missing)}")
    if missing:
        raise sheet.error(index, f"the header has no column {', '.join(missing)}")
    taken = {place for place, _ in found.values()}
    absent = [_example(column) for column in columns if column not in found]
    for place, heading in enumerate(sheet.cells(index)):
        # Notes may have a column of their own, but a misspelt heading must not drop its data.
        hint = suggestion(heading, absent)
        if place not in taken and hint.startswith("did"):
            raise sheet.error(index, f"unknown column '{heading}'; {hint}")
    return index, found


def _example(column: Column) -> str:
    unit = next(iter(column.kind.units), "") if column.kind else ""
    suffix = "_" + unit.lower().replace("/", "_") if unit and unit.isascii() else ""
    return column.names[0] + suffix


def to_curve(table: Table, *values: Array) -> Curve:
    frequency = table.values["frequency"]
    order = table.body.order(frequency, what="frequency")
    return Curve(table.body.sheet.file.name, frequency[order], np.column_stack(values)[order])
