"""Files that look like traces but cannot serve as one."""

import re

from labtem.errors import InputError
from labtem.formats.sheet import Sheet
from labtem.formats.text import squash

_ONE_SWEEP = "save one trace in max hold instead"
_DATE, _TIME = re.compile(r"\d+[-/.]\d+[-/.]\d+"), re.compile(r"\d+:\d\d(:\d\d)?")


def refuse(sheet: Sheet) -> None:
    if reason := _sdr_sweep(sheet) or _rf_explorer(sheet) or _spectrogram(sheet):
        raise InputError(f"{sheet.file.name} is {reason}")


def _sdr_sweep(sheet: Sheet) -> str:
    """Each row has a date, a time, two frequencies, a step, a count, and then its bins."""
    for _, cells in sheet.head:
        stamped = len(cells) > 6 and _DATE.match(cells[0]) and _TIME.match(cells[1])
        if stamped and all(cell[0].isdigit() for cell in cells[2:6]):
            return (
                "an SDR's sweep, as rtl_power and hackrf_sweep write. Its levels are uncalibrated "
                "dB, which change with the gain and the frequency; use a spectrum analyser"
            )
    return ""


def _rf_explorer(sheet: Sheet) -> str:
    lines = [squash("".join(cells[:4])) for _, cells in sheet.head]
    if any(line.startswith(("rfexplorercsv", "sweepdatetimemilliseconds")) for line in lines):
        return f"an RF Explorer log of several sweeps, a spectrogram; {_ONE_SWEEP}"
    return ""


def _spectrogram(sheet: Sheet) -> str:
    mode = sheet.value_of("meas(urement)?mode") or ""
    title = squash(sheet.head[0][1][0]) if sheet.head else ""
    by_title = re.fullmatch(r"(dpx|spectr)ogram\d*|waterfall", title)
    if by_title or "spectrogram" in squash(mode) or (sheet.value_of("frames") or "").isdecimal():
        return f"a spectrogram, whose sweeps each show only a moment; {_ONE_SWEEP}"
    return ""
