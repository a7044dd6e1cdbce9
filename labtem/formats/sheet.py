"""Rows and cells of delimited text or a workbook, with their line numbers."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from labtem.errors import InputError
from labtem.formats.quantities import NUMBER, Kind, has_decimal_comma, parse_quantity, split_unit
from labtem.formats.text import File, squash
from labtem.formats.workbook import workbook_text
from labtem.units import Array

MOST_LINES = 8_000_000
MOST_COLUMNS = 64
_HEAD_LINES = 100
_CHUNK = 500  # rows that are freed soon spare the garbage collector
_STARTS_WITH_NUMBER = re.compile(r'\s*"?\s*[-+]?\.?\d')
_SPREADSHEET_ERROR = re.compile(r"#([A-ZÄÖÜ/0]{2,}[!?]|N/?[AVD]\b|#+[,;\t]+[-\d])")
_PADDING = " \t,;|\"'"


class Sheet:
    """`lines` count from 0; messages count them from 1."""

    def __init__(self, file: File) -> None:
        self.file = file
        self._last_body: tuple[int, int, Array, list[list[str]]] | None = None
        text = sheet_text(file)
        if text.count("\n") > MOST_LINES:
            raise InputError(f"{file.name} has more than the limit of {MOST_LINES:,} lines")
        self.lines = text.split("\n")
        if not text.strip(_PADDING + "\n"):
            raise InputError(f"{file.name} is empty")
        ends = [line.strip() for line in self.lines[:300] + self.lines[300:][-100:]]
        sample = [line for line in ends if _STARTS_WITH_NUMBER.match(line)] or [*filter(None, ends)]
        self.delimiter = next(
            (mark for mark in ";\t|," if 2 * sum(mark in line for line in sample) > len(sample)),
            " ",
        )

    @cached_property
    def head(self) -> list[tuple[int, list[str]]]:
        """The first lines that hold anything, by index, without their empty cells."""
        rows = ((i, self.filled_cells(i)) for i in range(min(len(self.lines), _HEAD_LINES)))
        return [(index, cells) for index, cells in rows if cells]

    def find(self, pattern: str, start: int = 0) -> list[int]:
        """The lines that start so, in any case, and whatever a spreadsheet put before them."""
        starts = re.compile(rf"[{_PADDING}]*(?:{pattern})", re.IGNORECASE).match
        return [i for i in self._worded(start, len(self.lines)) if starts(self.lines[i])]

    def _worded(self, start: int, stop: int) -> list[int]:
        """The lines that start with anything but a digit. Only they need a closer look."""
        initials = self._initials[start:stop]
        is_other = (initials != "") & ((initials < "0") | (initials > "9"))
        return list((np.flatnonzero(is_other) + start).tolist())

    @cached_property
    def _initials(self) -> Array:
        return np.array(self.lines, "U1")

    def value_of(self, key: str) -> str | None:
        """What follows a key, which is a pattern for its squashed name, in the head."""
        rows = (cells for _, cells in self.head if re.fullmatch(key, squash(cells[0])))
        return next(("".join(cells[1:2]) for cells in rows), None)

    def filled_cells(self, index: int) -> list[str]:
        return [cell for cell in self.cells(index) if cell]

    def error(self, index: int, cause: str) -> InputError:
        return self.file.error(index + 1, cause)

    def is_blank(self, index: int) -> bool:
        line = self.lines[index].strip(_PADDING)
        return not line or (line[0] == "#" and not _SPREADSHEET_ERROR.match(line))

    def cells(self, index: int) -> list[str]:
        cells = [cell.strip() for cell in self._split([index])[0]]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def body(self, start: int, stop: int) -> "Body":
        """The rows in a range that are neither empty nor comments, by column."""
        # A table is read once for its readings and once for their settings.
        if not self._last_body or self._last_body[:2] != (start, stop):
            self._last_body = start, stop, *self._columns(start, stop)
        return Body(self, *self._last_body[2:])

    def _columns(self, start: int, stop: int) -> tuple[Array, list[list[str]]]:
        is_row = self._initials[start:stop] != ""
        is_row[[i - start for i in self._worded(start, stop) if self.is_blank(i)]] = False
        kept = np.flatnonzero(is_row) + start
        columns: list[list[str]] = []
        for done in range(0, len(kept), _CHUNK):
            rows = kept[done : done + _CHUNK].tolist()
            parts = self._plain_parts(rows) or list(zip_longest(*self._split(rows), fillvalue=""))
            while not "".join(parts[-1]).strip():
                parts.pop()
            if len(parts) > MOST_COLUMNS:
                raise self.error(rows[0], f"more than the limit of {MOST_COLUMNS} columns")
            columns += [[""] * done for _ in parts[len(columns) :]]
            for column, part in zip_longest(columns, parts, fillvalue=("",) * len(rows)):
                # A unit repeated on a million rows is kept once.
                column += [part[0]] * len(part) if part.count(part[0]) == len(part) else part  # type: ignore[operator]
        return kept, columns

    def _plain_parts(self, indices: list[int]) -> list[Sequence[str]]:
        """The fast way to the columns, for rows of one length that have no quotes or spaces."""
        mark, lines = self.delimiter, [self.lines[index] for index in indices]
        text, width = f"{mark}\n{mark}".join(lines), lines[0].count(mark) + 1
        if " " in text or '"' in text or mark == " ":
            return []
        cells = [*text.split(mark), "\n"]
        if cells[width :: width + 1] != ["\n"] * len(lines):
            return []
        return [cells[place :: width + 1] for place in range(width)]

    def _split(self, indices: list[int]) -> list[list[str]]:
        lines = [self.lines[index] for index in indices]
        if self.delimiter == " ":
            lines = [line.strip() for line in lines]
        try:
            rows = list(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise self.error(indices[0], f"cannot split the rows from here on: {error}") from None
        if len(rows) != len(lines):
            odd = next((i for i in indices if self.lines[i].count('"') % 2), indices[0])
            raise self.error(odd, "a quotation mark is not closed")
        return rows


@dataclass
class Body:
    sheet: Sheet
    indices: Array
    columns: list[list[str]]

    def __len__(self) -> int:
        return len(self.indices)

    def error(self, row: int, cause: str) -> InputError:
        return self.sheet.error(int(self.indices[row]), cause)

    def column(self, index: int) -> list[str]:
        return self.columns[index] if index < len(self.columns) else [""] * len(self)

    @cached_property
    def decimal_comma(self) -> bool:
        """Whether the first rows show one beyond doubt: "-66,427" is no count of thousands."""
        cells = [cell.strip() for column in self.columns for cell in column[:1000] if "," in cell]
        numbers = [split_unit(c)[0] for c in cells if _STARTS_WITH_NUMBER.match(c) and len(c) < 99]
        return any(has_decimal_comma(n, NUMBER) or re.fullmatch(r"-\d+,\d+", n) for n in numbers)

    def numbers(self, index: int, kind: Kind, unit: str, what: str, blanks: bool = False) -> Array:
        """A column in the kind's first unit. With `blanks`, an empty cell is NaN."""
        cells = self.column(index)
        if kind.largest >= 1000 and (row := self._grouped_by_point(cells)) is not None:
            raise self.error(
                row, f"{what}: the point in '{cells[row]}' could be a thousands separator"
            )
        values = self._all_at_once(cells, kind, unit)
        if values is not None:
            return values
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if cell.strip():
                try:
                    values[row] = parse_quantity(cell, kind, unit, self.decimal_comma)
                except ValueError as error:
                    raise self.error(row, f"{what}: {error}") from None
            elif not blanks:
                raise self.error(row, f"the {what} is missing")
        return values

    def _grouped_by_point(self, cells: list[str]) -> int | None:
        """The row of a "1.000" among whole numbers, in a file from where commas mark decimals."""
        if self.sheet.delimiter != ";" or self.decimal_comma:
            return None
        head = [cell.strip() for cell in cells[:1000]]
        points = [c.strip() for column in self.columns for c in column[:1000] if "." in c]
        if any(map(str.isdigit, head)) and all(
            re.fullmatch(r"[1-9]\d?\d?\.\d{3}", c) for c in points
        ):
            return next((row for row, cell in enumerate(head) if "." in cell), None)
        return None

    def _all_at_once(self, cells: list[str], kind: Kind, unit: str) -> Array | None:
        """The fast way, for a column in which every cell is a plain number."""
        convert = kind.converter(unit)
        if self.decimal_comma:
            joined = "\n".join(cells)
            if "." in joined:
                return None
            cells = joined.replace(",", ".").split("\n")
        try:
            values = convert(np.array(cells, float)) if convert else None
        except ValueError:
            return None
        return values if values is not None and (np.abs(values) <= kind.largest).all() else None

    def order(self, *keys: Array, what: str) -> Array:
        """The rows sorted by the keys, the last key first. A repeated row is an error."""
        order = np.lexsort(keys)
        repeated = np.logical_and.reduce([key[order][1:] == key[order][:-1] for key in keys])
        if repeated.any():
            first, second = order[repeated.argmax() :][:2]
            raise self.error(second, f"duplicate of line {self.indices[first] + 1} (same {what})")
        return order


def sheet_text(file: File) -> str:
    if file.is_workbook:
        return workbook_text(file, MOST_COLUMNS + 1)
    return file.text()
