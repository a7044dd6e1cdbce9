"""tinySA: no header, a frequency and a comma, then one level a trace with spaces between them.

The levels are in the unit that the screen showed, which the file does not name. Of the units that
it offers, dBm gives the lowest numbers, so that guess can read high but never low.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labtem.formats.layouts import general
from labtem.formats.layouts.block import Block
from labtem.formats.quantities import FREQUENCY, LEVEL
from labtem.formats.sheet import Body, Sheet
from labtem.formats.trace import Options

_LEVEL = r"-?[\d.]++(e[-+]\d+)?"
_SPACED_ROW = rf"\s*[\d.]+,( +{_LEVEL})+ *"
_ROW_SINCE_2024 = r"\d{5,},(-?\d+\.\d{3}(?!\d) *)+"
_ROW = re.compile(f"{_SPACED_ROW}|{_ROW_SINCE_2024}", re.IGNORECASE)
_HIGHEST_FLOOR_DBM = -35
_HIGHEST_MHZ = 20_000


def recognises(sheet: Sheet) -> bool:
    rows = [sheet.lines[index] for index, _ in sheet.head if not sheet.is_blank(index)]
    return bool(rows) and all(map(_ROW.fullmatch, rows[:3]))


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    for block in general.blocks(sheet, options):
        if block.headings:  # in a comment
            yield block
        else:
            yield _with_units(replace(block, body=_split(block.body)), options)


def _split(body: Body) -> Body:
    levels = body.columns[1]
    count = len(levels[0].split())
    for row, cell in enumerate(levels):
        if len(cell.split()) != count:
            raise body.error(row, f"{len(cell.split())} levels, where the first row has {count}")
    if count == 1:
        return body
    cells = " ".join(levels).split()
    columns = [cells[place::count] for place in range(count)]
    return Body(body.sheet, body.indices, [body.columns[0], *columns, *body.columns[2:]])


def _with_units(block: Block, options: Options) -> Block:
    """Only a noise floor as low as one in dBm is guessed at; other files need the flags."""
    body, guesses = block.body, {}
    if np.median(body.numbers(1, LEVEL, "dBm", "level")) > _HIGHEST_FLOOR_DBM:
        return block
    if not (options.frequency_unit or block.frequency_unit):
        highest = body.numbers(0, FREQUENCY, "Hz", "frequency").max()
        block = replace(block, frequency_unit="Hz" if highest > _HIGHEST_MHZ else "MHz")
        guesses[block.frequency_unit] = "--frequency-unit"
    if not (options.level_unit or block.level_unit):
        block = replace(block, level_unit="dBm")
        guesses["dBm"] = "--level-unit"
    if not guesses:
        return block
    note = (
        f"Read as tinySA exports, which name no units: {' and '.join(guesses)} guessed. If the "
        f"screen showed others, give {' or '.join(guesses.values())}."
    )
    return replace(block, notes=(note,))
