"""Agilent N9340 handhelds: several settings a line, perhaps markers, then "Trace Data:(Unit:dBm)".

Each column is named with its trace's mode, as in "Trace1(VIEW)".
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from labtem.errors import InputError
from labtem.formats.layouts.block import Block, rows_of
from labtem.formats.quantities import FREQUENCY
from labtem.formats.settings import Header, trace_number
from labtem.formats.sheet import Sheet
from labtem.formats.text import is_off, squash
from labtem.formats.trace import Options

_TRACE_DATA = re.compile(r"trace data\W*unit\W*([^)]*)", re.IGNORECASE)


def recognises(sheet: Sheet) -> bool:
    return any(_TRACE_DATA.match(cells[0]) for _, cells in sheet.head[:-1])


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    if not is_off(sheet.value_of("psdmode") or ""):
        raise InputError(f"{sheet.file.name} holds a noise density; turn PSD mode off and save it")
    place, unit = next(
        (place, match[1])
        for place, (_, cells) in enumerate(sheet.head)
        if (match := _TRACE_DATA.match(cells[0]))
    )
    names_at, (scale, *names) = sheet.head[place + 1]
    modes = ["".join(re.findall(r"\((.*)\)", name)) or "view" for name in names]
    body = rows_of(sheet, names_at + 1, len(sheet.lines))
    stop_hz = _stop_hz(sheet) if squash(scale) == "frequencyhz" else 0.0
    if body.numbers(0, FREQUENCY, "Hz", "frequency").max() < stop_hz * (1 - 1e-5):
        raise body.error(-1, "the rows end before the stop frequency; the file is cut short")
    yield Block(
        body,
        Header(Header({}).with_lines(sheet, range(names_at)).said | {"trace_mode": modes}),
        (scale, *(name.partition("(")[0] for name in names)),
        level_unit=unit.strip(),
        numbers=tuple(map(trace_number, names)),
    )


def _stop_hz(sheet: Sheet) -> float:
    for _, cells in sheet.head:
        for key, value in pairwise(cells):
            if squash(key) == "stopfreq" and re.fullmatch(r"\d+(\.\d*)?", value):
                return float(value)
    return 0.0
