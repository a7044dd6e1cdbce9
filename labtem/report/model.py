"""What a page is made of. All strings here are plain text."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from labtem.formats.pictures import Picture
from labtem.units import hertz, hertz_each


@dataclass
class Table:
    """Columns before `numeric_from` hold words. `brief` tables also go to the terminal."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    brief: bool = False
    numeric_from: int = 0


@dataclass
class Plot:
    """`draw` gets a matplotlib figure, and is called only when a page is written.

    A plot that has `placed` its own axes is drawn once instead of twice.
    """

    caption: str
    draw: Callable[[Any], None]
    size_in: tuple[float, float] = (8.0, 3.4)
    raster: bool = False
    placed: bool = False


@dataclass
class Photo:
    picture: Picture
    caption: str


@dataclass
class Section:
    """A procedure's first two sections come before the checks, and so does any that `leads`."""

    title: str
    items: list[str | Table | Plot | Photo] = field(default_factory=list)
    leads: bool = False


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
    address: str = ""
    logo: Picture | None = None


@dataclass
class Page:
    """`identity` stands on every printed sheet, and `ending` after the last section."""

    title: str
    sections: list[Section]
    subtitle: str = ""
    mark: str = ""
    verdict: str = ""
    reasons: Sequence[str] = ()
    letterhead: Letterhead = field(default_factory=Letterhead)
    identity: str = ""
    ending: str = ""

    @property
    def banner(self) -> str:
        return self.mark + (": no real device was measured" if "SIMULATED" in self.mark else "")


def number(value: Any, form: str = ".2f") -> str:
    if value is None or not math.isfinite(value):
        return "–"
    return hertz(float(value)) if form == "Hz" else format(value, form if form == "d" else _z(form))


def _z(form: str) -> str:
    """The same format, but never showing a negative zero."""
    return f"+z{form[1:]}" if form[0] == "+" else f"z{form}"


def columns(
    *given: tuple[str, Any, str], rows: Iterable[int] | None = None, **options: Any
) -> Table:
    """A table from (heading, values, format). A column whose values are None is left out."""
    kept = [column for column in given if column[1] is not None]
    chosen = list(range(len(kept[0][1])) if rows is None else rows)
    texts = [_column([values[i] for i in chosen], form) for _, values, form in kept]
    cells = [list(row) for row in zip(*texts, strict=True)]
    return Table([heading for heading, _, _ in kept], cells, **options)


def _column(values: list[Any], form: str) -> list[str]:
    if form == "Hz" and all(value is not None and math.isfinite(value) for value in values):
        return hertz_each(values)
    return [number(value, form) for value in values] if form else values


def facts(pairs: dict[str, str], brief: bool = False) -> Table:
    """Names and values, without the empty ones."""
    return Table((), [pair for pair in pairs.items() if pair[1]], brief=brief, numeric_from=2)


def moment(stamp: str | None) -> str:
    """A stored time, to the minute."""
    return f"{stamp[:10]} {stamp[11:16]} UTC" if stamp else ""
