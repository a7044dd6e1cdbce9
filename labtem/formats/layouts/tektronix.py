"""Tektronix SignalVu and EMCVu: [sections] of settings and results, then a [Trace] for each trace.

SignalVu's rows have the level first, and EMCVu's the frequency.
"""

import re
from collections.abc import Iterator

from labtem.errors import InputError
from labtem.formats.layouts.block import Block, rows_of
from labtem.formats.layouts.general import is_data
from labtem.formats.settings import Header, Said
from labtem.formats.sheet import Body, Sheet
from labtem.formats.text import squash
from labtem.formats.trace import Options

Rows = list[list[str]]  # of settings, without their empty cells


def recognises(sheet: Sheet) -> bool:
    return any(re.fullmatch(r"(?i)\[(global parameters|traces)]", c[0]) for _, c in sheet.head)


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    starts = sheet.find(r"\[.*]")
    sections = [
        (squash(sheet.lines[start]), start + 1, stop)
        for start, stop in zip(starts, [*starts[1:], len(sheet.lines)], strict=True)
    ]
    parameters = [_rows(sheet, a, b) for name, a, b in sections if name.endswith("parameters")]
    for name, start, stop in sections:
        if name == "trace":
            first = next((i for i in range(start, stop) if is_data(sheet, i)), stop)
            yield from _trace(sheet, _rows(sheet, start, first), first, stop, parameters)


def _trace(
    sheet: Sheet, above: Rows, first: int, stop: int, parameters: list[Rows]
) -> Iterator[Block]:
    if not above:
        raise sheet.error(first - 1, "this trace has no line with its name and unit")
    name, unit = above[0][0], "".join(above[0][1:2])
    announced = "".join(_after(above, "numberpoints")[:1])
    if announced == "0" or re.match("ambient|limit", squash(name)):
        return
    body = rows_of(sheet, first, stop, announced)
    if len(body.columns) != 2:
        raise body.error(0, "a row needs a level and a frequency; is there a comma in a number?")
    if start := _after(above, "xstart"):
        body, frequency_unit = Body(sheet, body.indices, body.columns[::-1]), "".join(start[1:2])
    elif not (frequency_unit := "".join(_after(above, "xunits?")[:1])):
        raise InputError(f"{sheet.file.name}: {name} has neither XStart nor XUnits")
    yield Block(
        body,
        _header(squash(name), parameters),
        frequency_unit=frequency_unit,
        level_unit=unit,
        numbers=tuple(map(int, re.findall(r"\d{1,3}", name))),
    )


def _header(name: str, sections: list[Rows]) -> Header:
    shared = [row for rows in sections for row in rows]
    own = next((rows for rows in sections if rows and squash(rows[0][0]) == name), [])
    # EMCVu's trace "Scan1" has the detector on the line after "scandetector1 Enabled".
    keys = [squash(row[0]) for row in shared]
    switch = name.replace("scan", "scandetector") + "enabled"
    of_scan = shared[keys.index(switch) + 1 :][:1] if switch in keys else []
    said: Said = {
        "detector": _after(own + of_scan, "detection|detectortype")[:1],
        "trace_mode": _after(own, "(traceprocessing)?function")[:1],
        "trace_math": ["on" if name.startswith("math") else "off"],
        "dwell_s": _after(shared, "scandwelltime"),
    }
    return Header(said, _ranges(shared))


def _ranges(rows: Rows) -> tuple[Said, ...]:
    """EMCVu has a column for each range. Where they do not line up, each counts for all points."""

    def numbers(key: str) -> list[list[str]]:
        cells = [*_after(rows, key), ""]
        return [cells[i : i + 2] for i, cell in enumerate(cells) if cell[:1].isdigit()]

    filtered = [squash(cell) == "true" for cell in _after(rows, "(vbw|videobandwidth)enabled?")]
    rbws, vbws = numbers("rbw|resolutionbandwidth"), numbers("videobandwidth")
    starts, stops = numbers("startfrequency"), numbers("stopfrequency")
    ranges = []
    for place, rbw in enumerate(rbws):
        said = {"rbw_hz": rbw}
        if any(filtered[place : place + 1]) and vbws[place:]:
            said["vbw_hz"] = vbws[place]
        if len(starts) == len(stops) == len(rbws):
            said |= {"start_hz": starts[place], "stop_hz": stops[place]}
        ranges.append(said)
    return tuple(ranges)


def _rows(sheet: Sheet, start: int, stop: int) -> Rows:
    return [cells for index in range(start, stop) if (cells := sheet.filled_cells(index))]


def _after(rows: Rows, key: str) -> list[str]:
    return next((row[1:] for row in rows if re.fullmatch(key, squash(row[0]))), [])
