"""What a layout finds: rows of frequency and level, and what the file says of them."""

from dataclasses import dataclass

from labtem.formats.settings import Header
from labtem.formats.sheet import Body, Sheet

MOST_POINTS = 5_000_000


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
    return body
