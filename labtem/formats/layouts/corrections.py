"""Correction tables as instruments save them. An analyser adds the values, so they are losses."""

import re

import numpy as np

from labtem.analysis.curve import Curve
from labtem.errors import InputError
from labtem.formats.layouts.block import rows_of
from labtem.formats.layouts.general import is_data
from labtem.formats.quantities import DECIBEL, FREQUENCY
from labtem.formats.sheet import Sheet
from labtem.formats.text import squash

_POINTS_A_DECADE = 50  # straight lines between them are within 0.003 dB of 20 dB a decade


def makers_correction(sheet: Sheet) -> Curve | None:
    """Gain in dB and a phase of 0; None for a file in no maker's layout."""
    for layout in (_keysight, _rohde_schwarz, _anritsu, _ena):
        if curve := layout(sheet):
            return curve
    return None


def _keysight(sheet: Sheet) -> Curve | None:
    unit = sheet.value_of("frequencyunit")
    if unit is None or sheet.value_of("amplitudecorrection|antennaunit|transducerunit") is None:
        return None
    antenna_unit = sheet.value_of("(antenna|transducer)unit") or "None"
    if squash(antenna_unit) not in ("none", "noconversion"):
        raise _antenna_factor(sheet, antenna_unit)
    if not (data := sheet.find(r"DATA\W*$")):
        raise InputError(f"{sheet.file.name} has no line DATA above its rows")
    return _losses(sheet, data[0] + 1, unit, sheet.value_of("frequencyinterpolation"))


def _rohde_schwarz(sheet: Sheet) -> Curve | None:
    if squash(sheet.value_of("type") or "") != "rstransducerfactor":
        return None
    if squash(unit := sheet.value_of("yaxisunit") or "no unit") != "leveldb":
        raise _antenna_factor(sheet, unit)
    count = len(sheet.lines)
    first = next((index for index in range(count) if is_data(sheet, index)), count)
    return _losses(sheet, first, "Hz", sheet.value_of("xaxisscaling"), sheet.value_of("noofpoints"))


def _anritsu(sheet: Sheet) -> Curve | None:
    if not any(re.fullmatch(r"(?i)\[[tr]x]", cells[0]) for _, cells in sheet.head):
        return None
    tables = sheet.find(r"\[[tr]x]")
    if len(tables) > 1:
        raise sheet.error(
            tables[1],
            "this Anritsu file holds two tables of loss, [Tx] and [Rx]; delete the one that is "
            "not this path's",
        )
    heading = next(iter(sheet.find(r"frequency\W*[kmg]?hz", tables[0])), None)
    if heading is None:
        raise sheet.error(tables[0], "no heading such as 'Frequency[MHz],Level[dB]' follows")
    return _losses(sheet, heading + 1, re.findall("(?i)[kmg]?hz", sheet.lines[heading])[0])


def _ena(sheet: Sheet) -> Curve | None:
    for index, cells in sheet.head:
        if [*map(squash, cells[:2])] == ["frequency", "formatteddata"]:
            raise sheet.error(
                index,
                "an ENA's trace names neither the unit of its frequency nor what its data are. If "
                "they are S21 in dB, make this line 'frequency_hz, gain_db, unused'; or save the "
                "trace as Touchstone",
            )
    return None


def _antenna_factor(sheet: Sheet, unit: str) -> InputError:
    return InputError(
        f"{sheet.file.name} is an antenna's or a probe's factor ({unit}), which turns a level into "
        "another quantity; a path's correction must be in plain dB"
    )


def _losses(
    sheet: Sheet, first: int, unit: str, scaling: str | None = None, announced: str | None = None
) -> Curve:
    body = rows_of(sheet, first, len(sheet.lines), announced)
    if len(body.columns) > 2:
        row = next(row for row, cell in enumerate(body.columns[-1]) if cell.strip())
        raise body.error(row, "more than a frequency and a loss; is there a comma in a number?")
    frequency_hz = body.numbers(0, FREQUENCY, unit, "frequency")
    order = body.order(frequency_hz, what="frequency")
    frequency_hz, loss_db = frequency_hz[order], body.numbers(1, DECIBEL, "dB", "loss")[order]
    if squash(scaling or "").startswith("log"):
        if frequency_hz[0] <= 0:
            raise body.error(int(order[0]), "on a logarithmic axis the frequency must be above 0")
        low_hz, high_hz = frequency_hz[[0, -1]]
        count = int(_POINTS_A_DECADE * np.log10(high_hz / low_hz)) + 2
        finer_hz = np.union1d(frequency_hz, np.geomspace(low_hz, high_hz, count))
        frequency_hz, loss_db = finer_hz, np.interp(np.log(finer_hz), np.log(frequency_hz), loss_db)
    return Curve(sheet.file.name, frequency_hz, np.column_stack([-loss_db, 0 * loss_db]))
