"""Keysight FieldFox: `!` lines that name the columns and units, then rows from BEGIN to END."""

import re
from collections.abc import Iterator

from labtem.errors import InputError
from labtem.formats.layouts.block import Block, rows_of
from labtem.formats.settings import Header
from labtem.formats.sheet import Sheet
from labtem.formats.trace import Options

_COLUMNS = r"!\W*DATA\W+Freq\w*"


def recognises(sheet: Sheet) -> bool:
    return any(re.match(_COLUMNS, " ".join(cells), re.IGNORECASE) for _, cells in sheet.head)


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    begins, ends = sheet.find(r"BEGIN\W*$"), sheet.find(r"END\W*$")
    if not begins or len(begins) != len(ends):
        raise InputError(
            f"{sheet.file.name} is a FieldFox file whose rows do not run from BEGIN to END; it is "
            "cut short, so save it again"
        )
    for begin, end in zip(begins, ends, strict=True):
        # A column is named by its trace's mode, as in "SA Max Hold".
        names = re.split(r"\s*[,;\t|]\s*", _said(sheet, _COLUMNS, begin).replace('"', ""))
        modes = [re.sub(r"(?i)^(RT)?SA\s*", "", name) for name in names]
        above = Header({}).with_lines(sheet, range(begin))
        yield Block(
            rows_of(sheet, begin + 1, end),
            Header(above.said | {"trace_mode": modes}),
            ("Frequency", *(f"Trace {n}" for n, _ in enumerate(names, 1))),
            _said(sheet, r"!\W*FREQ\W+UNIT", begin),
            _said(sheet, r"!\W*DATA\W+UNIT", begin),
        )


def _said(sheet: Sheet, key: str, before: int) -> str:
    """The rest of the last line with this key."""
    lines = [sheet.lines[index] for index in sheet.find(key) if index < before]
    return re.split(key, lines[-1], flags=re.IGNORECASE)[-1].strip(' \t,;|"') if lines else ""
