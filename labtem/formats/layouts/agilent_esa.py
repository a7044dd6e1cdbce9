"""Agilent ESA and PSA: settings, a row of trace names, a row of units, and three traces.

The unit of the levels is often left blank, and an unused trace is filled with −2147.48.
"""

from collections.abc import Iterator
from itertools import pairwise

from labtem.errors import InputError
from labtem.formats.layouts.block import Block, rows_of
from labtem.formats.settings import Header
from labtem.formats.sheet import Sheet
from labtem.formats.text import squash
from labtem.formats.trace import Options


def recognises(sheet: Sheet) -> bool:
    return sheet.value_of("numpoints") is not None and bool(_names_and_units(sheet))


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    names_at, units_at = _names_and_units(sheet)
    names, units = sheet.filled_cells(names_at), sheet.filled_cells(units_at)
    if len(set(units[1:])) > 1:
        raise InputError(f"{sheet.file.name} has traces in different units; save them one by one")
    reference = (cells for _, cells in sheet.head if squash(cells[0]) == "referencelevel")
    yield Block(
        rows_of(sheet, units_at + 1, len(sheet.lines), sheet.value_of("numpoints")),
        Header({}).with_lines(sheet, range(names_at)),
        ("Frequency", *names),
        units[0],
        "".join(units[1:2] or next(reference, [])[2:3]),
    )


def _names_and_units(sheet: Sheet) -> tuple[int, ...]:
    for (index, cells), (next_index, next_cells) in pairwise(sheet.head):
        if squash(cells[0]).startswith("trace") and squash(next_cells[0]).endswith("hz"):
            return index, next_index
    return ()
