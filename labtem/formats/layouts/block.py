"""What a layout finds: rows of frequency and level, and what the file says of them."""

import re
from dataclasses import dataclass

from labtem.formats.settings import Header
from labtem.formats.sheet import Body, Sheet

MOST_POINTS = 5_000_000
_LEAST_PATTERN_ROWS, _MOST_PATTERN_ROWS = 10, 200
_DECIMALS = re.compile(r"[.,](\d\S*)$")


@dataclass(frozen=True)
class Block:
    """The units serve where neither a heading nor a cell gives one.

    `numbers` are those that the file gives the columns of levels. With `more_levels`, a row may
    hold more of them than there are `headings`.
    """

    body: Body
    header: Header
    headings: tuple[str, ...] = ()
    frequency_unit: str = ""
    level_unit: str = ""
    numbers: tuple[int, ...] = ()
    more_levels: bool = False
    notes: tuple[str, ...] = ()

    def heading(self, place: int) -> str:
        return self.headings[place] if place < len(self.headings) else ""


def rows_of(sheet: Sheet, start: int, stop: int, announced: str | None = "") -> Body:
    """The rows in a range of lines, which must be as many as the file has announced."""
    return counted(sheet.body(start, stop), start, announced)


def counted(body: Body, start: int, announced: str | None) -> Body:
    if not len(body):
        raise body.sheet.error(start - 1, "no rows of data follow; the file is cut short")
    if len(body) > MOST_POINTS:
        raise body.error(MOST_POINTS, f"more than the limit of {MOST_POINTS:,} points")
    if announced and announced.isdecimal() and announced.lstrip("0") != str(len(body)):
        stated = announced.lstrip("0") or "0"
        raise body.error(-1, f"{stated} points are announced, but {len(body)} end here")
    if _ends_inside_a_number(body):
        raise body.error(
            -1,
            "the file ends inside this row, so it is cut short; save it again, or end the line if "
            "the row is whole",
        )
    return body


def _ends_inside_a_number(body: Body) -> bool:
    """With no line end after it, the last number has fewer digits than those above it.

    What is left of it is still a number: -90.1 may become -9, and 230000000 may become 2300.
    """
    sheet = body.sheet
    if body.indices[-1] != len(sheet.lines) - 1 or sheet.file.is_workbook:
        return False
    *above, last = (cell.strip() for cell in body.columns[-1][-_MOST_PATTERN_ROWS:])
    if len(above) < _LEAST_PATTERN_ROWS:
        return False
    if all(map(str.isdecimal, above)):  # frequencies, where they come second
        rising = sorted(set(above), key=lambda cell: (len(cell), cell))
        return above == rising and len(last) < len(above[-1])
    usual = set(map(_decimals, above))
    if len(usual) > 1:
        return False
    # A writer that drops trailing zeros may well end on a number that is a digit or two shorter.
    is_padded = any(cell.endswith("0") or "e" in cell.lower() for cell in above)
    return usual.pop() - _decimals(last) > (0 if is_padded else 2)


def _decimals(cell: str) -> int:
    """With any exponent."""
    found = _DECIMALS.search(cell)
    return len(found[1]) if found else 0
