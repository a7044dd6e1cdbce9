"""Lines of settings, then rows that start with a frequency, perhaps again under each heading.

R&S analysers, receivers and handhelds, Keysight's X-series, Rigol and plain tables have this shape.
"""

import re
from collections.abc import Iterator

from labtem.formats.layouts.block import Block, rows_of
from labtem.formats.quantities import FREQUENCY
from labtem.formats.settings import Header, trace_number
from labtem.formats.sheet import Sheet
from labtem.formats.table import FREQUENCY_COLUMN
from labtem.formats.text import squash
from labtem.formats.trace import Options

_MOST_SETTINGS = 2000
_HEADING = r'trace[\s",;]*(\d+)\s*:?[\s",;]*$'
_NUMBER = re.compile(r"[-+]?\.?\d[\d.,' ]*(e[-+]?\d+)?\s*([kmg]?hz)?|nan|inf", re.IGNORECASE)
_SPOILT = re.compile(r"n/?a|null|#[A-Z/0]+[!?]?|.*\d{5}.*", re.IGNORECASE)
_END = re.compile(r"end(of)?(data|trace|file)?|eof|dataend|datadone")
_FREQUENCY_UNIT = ("xunit", "xaxisunit", "xaxisunits")
_LEVEL_UNIT = ("yunit", "yaxisunit", "yaxisunits")
_NO_HEADINGS = (*_FREQUENCY_UNIT, *_LEVEL_UNIT, "detector", "tracemode", "tracetype")

_Values = dict[str, list[str]]  # the cells after each setting, by its squashed name


def blocks(sheet: Sheet, options: Options, heading: str = _HEADING) -> Iterator[Block]:
    """`heading` is the line that starts a trace. Its group is the trace's number or letter."""
    marks = {
        index: trace_number(re.findall(heading, sheet.lines[index], re.IGNORECASE)[0])
        for index in sheet.find(heading)
    }
    starts = sorted({0, *marks})
    values: _Values = {}
    header = preamble = Header({})
    for start, end in zip(starts, [*starts[1:], len(sheet.lines)], strict=True):
        first, above = _lines_above(sheet, start, end)
        values.pop("values", None)
        values |= {squash(cells[0]): cells[1:] for cells in map(_unindented, above)}
        header = header.for_the_next_trace(preamble).with_lines(sheet, range(start, first))
        if start not in marks:
            preamble = header
        announced = _first(values, "values", "numberofpoints", "numpoints")
        if first == end:
            if values.get("values", ["0"]) != ["0"]:
                raise sheet.error(end - 1, f"{announced} values are announced, but none follow")
            if start in marks and end == len(sheet.lines) and _breaks_off(sheet, above):
                raise sheet.error(start, "this trace has no rows; the file is cut short")
            continue
        stop = _end_of_rows(sheet, first, end, bool(announced))
        # What stands between two traces belongs to the second, and a footer to the last.
        own = header
        between = Header({}).with_lines(sheet, range(stop, end))
        preamble = Header(preamble.said | between.said)
        header = header.with_lines(sheet, range(stop, end))
        yield Block(
            rows_of(sheet, first, stop, announced),
            own if end < len(sheet.lines) else Header(header.said | own.said, header.scans),
            _headings(above[-2:]),
            _first(values, *_FREQUENCY_UNIT),
            _first(values, *_LEVEL_UNIT),
            numbers=(marks.get(start, 0),),
            more_levels=bool(values.get("values")),
        )


def is_data(sheet: Sheet, index: int) -> bool:
    cells = sheet.cells(index)
    return len(cells) > 1 and bool(_NUMBER.fullmatch(_unindented(cells)[0]))


def _breaks_off(sheet: Sheet, settings: list[list[str]]) -> bool:
    """Whether the file ends inside a line of a trace's settings, or just where its rows begin."""
    words = [squash(cell) for cells in settings for cell in cells]
    if {"blank", "off", "values"} & set(words):
        return False
    return bool(sheet.lines[-1]) or words[-1] in ("tracedata", "data")


def _unindented(cells: list[str]) -> list[str]:
    return cells[next(place for place, cell in enumerate(cells) if cell) :]


def _first(values: _Values, *names: str) -> str:
    return next((values[name][0] for name in names if values.get(name)), "")


def _lines_above(sheet: Sheet, start: int, end: int) -> tuple[int, list[list[str]]]:
    """The first row of data, or `end` if there is none, and the cells of the lines above it."""
    above: list[list[str]] = []
    for index in range(start, end):
        if not re.search(r"\w", sheet.lines[index]):
            continue
        cells = sheet.cells(index)
        if is_data(sheet, index) or _is_damaged_row(cells, above):
            return index, above
        if len(above) == _MOST_SETTINGS:
            raise sheet.error(index, "there are no rows of frequency and level above this line")
        above.append(cells)
    return end, above


def _is_damaged_row(cells: list[str], above: list[list[str]]) -> bool:
    """A first row whose frequency is spoilt must not pass for a setting or a title."""
    if above:
        return _is_header(above[-1]) and any(map(_NUMBER.fullmatch, cells))
    return bool(_SPOILT.fullmatch(cells[0]) and re.fullmatch(r"-\d+[.,]\d+", "".join(cells[1:2])))


def _end_of_rows(sheet: Sheet, first: int, end: int, counted: bool) -> int:
    """Where the rows are counted, anything may follow them; elsewhere only an end marker."""
    for index in range(end - 1, first, -1):
        line = sheet.lines[index]
        if not line or sheet.is_blank(index) or _END.fullmatch(squash(line)):
            continue
        if not counted or is_data(sheet, index):
            return index + 1
    return first + 1


def _is_header(cells: list[str]) -> bool:
    cells = _unindented(cells)
    named = cells[1:] and FREQUENCY_COLUMN.unit_in(cells[0]) is not None
    return bool(named) and not re.match(r"[-+\d]", cells[1])


def _headings(last_lines: list[list[str]]) -> tuple[str, ...]:
    """Each column's heading, with the row of units under it if there is one."""
    rows = [row for row in last_lines if len(row) > 1 and not re.match(r"[-+\d]", row[1])]
    if not rows or last_lines[-1] not in rows or squash(rows[-1][0]) in _NO_HEADINGS:
        return ()
    if not any(FREQUENCY.converter(cell) for cell in rows[-1]):
        rows = rows[-1:]
    return tuple(
        " ".join(row[place] for row in rows if place < len(row)).strip()
        for place in range(max(map(len, rows)))
    )
