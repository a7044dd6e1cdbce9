"""Anritsu Spectrum Master, `.spa` and CSV: each trace's setup, then rows `P_0=level , frequency`.

Settings are `KEY=value`, with bandwidths in MHz and choices as numbers, of which 0 is the default.
"""

import re
from collections.abc import Iterator

import numpy as np

from labtem.formats.layouts.block import Block, counted
from labtem.formats.settings import Header, Said, trace_number
from labtem.formats.sheet import Body, Sheet
from labtem.formats.text import is_off, squash
from labtem.formats.trace import Options

_BEGIN = r"#\W*Begin\W+TRACE\W+(\w)\W+"
_SETTING = re.compile(r'\W*([A-Za-z_]+)["\s]*[=,;\t]["\s]*(.*?)[\s",;]*')
_FREQUENCY = re.compile(r"(.*?)\s*([kMG]?Hz)", re.IGNORECASE)
_WIDEST_MHZ = 30
_MOST_HEADER_LINES = 5000


def recognises(sheet: Sheet) -> bool:
    lines = sheet.lines[:_MOST_HEADER_LINES]
    return any("#" in line and re.search(_BEGIN, line, re.IGNORECASE) for line in lines)


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    setups = {_letter(sheet, index): index for index in sheet.find(_BEGIN + "Setup")}
    begins, ends = sheet.find(_BEGIN + "Data"), sheet.find(r"#\W*(Data|Setup)\W+Done")
    shared = _settings(sheet, range(min([*setups.values(), *begins])))
    for begin in begins:
        end = next((index for index in ends if index > begin), None)
        if end is None:
            raise sheet.error(begin, "this trace has no '# Data Done'; the file is cut short")
        own = shared
        if (setup := setups.get(_letter(sheet, begin))) is not None:
            own = shared | _settings(
                sheet, range(setup, next(i for i in [*ends, setup] if i >= setup))
            )
        if rows := [index for index in range(begin + 1, end) if not sheet.is_blank(index)]:
            announced = re.split("[.,]", own.get("uidatapoints", ""))[0]
            yield Block(
                counted(_body(sheet, rows), begin, announced),
                Header(_said(own)),
                level_unit=_level_unit(own.get("units", "")),
                numbers=(trace_number(_letter(sheet, begin)),),
            )


def _letter(sheet: Sheet, index: int) -> str:
    return str(re.findall(_BEGIN, sheet.lines[index], re.IGNORECASE)[0]).upper()


def _settings(sheet: Sheet, lines: range) -> dict[str, str]:
    matches = (_SETTING.fullmatch(sheet.lines[index][:200]) for index in lines)
    return {squash(match[1]): match[2] for match in matches if match}


def _body(sheet: Sheet, rows: list[int]) -> Body:
    """As the columns frequency, its unit, and level."""
    columns: list[list[str]] = [[], [], []]
    for index in rows:
        line = sheet.lines[index].replace('"', "")
        parts = re.split(r"[=;\t|]|\s,\s" if re.search(r"[;\t|]|=.*\s,\s", line) else "[=,]", line)
        cells = [part.strip() for part in parts if part.strip()]
        frequency = _FREQUENCY.fullmatch(" ".join(cells[2:]))
        if not frequency or not cells[0].upper().startswith("P_") or " " in frequency[1]:
            raise sheet.error(index, "this is no row such as 'P_0=-92.45 , 30.0 MHz'")
        for column, cell in zip(columns, (*frequency.groups(), cells[1]), strict=True):
            column.append(cell)
    return Body(sheet, np.array(rows), columns)


def _level_unit(stated: str) -> str:
    """What a code other than 0 stands for is not published, so the user is asked."""
    if stated[:1].isdigit():
        return "dBm" if is_off(stated) else ""
    return stated


def _said(settings: dict[str, str]) -> Said:
    said = {}
    for key in ("rbw", "vbw"):
        value = re.sub(r"[,;\t]\s*(?=[a-zA-Z])", " ", settings.get(key, ""))
        in_mhz = re.fullmatch(r"\d+([.,]\d*)?", value) and (
            float(value.replace(",", ".")) <= _WIDEST_MHZ
        )
        said[f"{key}_hz"] = [value, "MHz" if in_mhz else "Hz"]
    detector = settings.get("detection", settings.get("detector", ""))
    if not is_off(detector):
        said["detector"] = [f"code {detector}" if detector[0].isdigit() else detector]
    mode = settings.get("tracemode", "")
    return said | {"trace_mode": [mode]}
