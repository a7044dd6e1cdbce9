"""Makes traces of a block's columns, and leaves out those that hold none."""

import re
from collections.abc import Iterator

import numpy as np

from labtem.formats.layouts.block import Block
from labtem.formats.layouts.units import is_unit_column, unit_of
from labtem.formats.quantities import ANGLE, FREQUENCY, LEVEL, NUMBER, parse_number
from labtem.formats.sheet import Body
from labtem.formats.table import FREQUENCY_COLUMN
from labtem.formats.text import is_off, squash
from labtem.formats.trace import Options, Trace
from labtem.units import Array

# Makers fill an unused trace with −1000 dBm, −2147 dB or SCPI's NaN, which no analyser can read.
_UNUSED_BELOW_DBM, _SCPI_NAN = -400, 9.91e37
_THERMAL_NOISE_DBM = -174  # in 1 Hz
_OVERLOAD = re.compile("overload|ovld")
_NO_LEVELS = re.compile(f"limit|margin|note|comment|remark|mark$|phase|{_OVERLOAD.pattern}")
_WHOLE = re.compile(r"\s*([-+]?\d+)?\s*")
_DECIMALS = re.compile(r"\s*(\d+(e[-+]?\d+)?)?\s*", re.IGNORECASE)


def traces_in(block: Block, options: Options) -> Iterator[tuple[int, Trace | None]]:
    """The number that the file gives each column of levels, or 0, and None for a blank one."""
    body = block.body
    places = [i for i in range(len(body.columns)) if _holds_values(block, i)]
    scales = [i for i in places if _names_frequency(block, i)] or places[:1]
    # Columns before the frequency, such as a count, hold levels only if none follows it.
    before = scales[0] if places and places[-1] != scales[0] else -1
    levels = [
        place
        for place in places
        if place > before
        and place not in scales
        and not _NO_LEVELS.match(squash(block.heading(place)))
    ]
    _check_commas(block, levels)
    for count, place in enumerate(levels):
        scale = max((i for i in scales if i < place), default=scales[0])
        stated = block.numbers[count] if count < len(block.numbers) else 0
        column, number = scales.index(scale) if scales[1:] else count, stated or count + 1
        if block.header.is_blank(column, number) or _is_unused(block, place, levels, options):
            yield stated, None
            continue
        frequency, order = _frequencies(block, scale, options)
        level = body.numbers(place, LEVEL, unit_of(block, place, LEVEL, options), "level")
        settings = block.header.settings(block.heading(place), column, number)
        phase = _phases(block, order)
        yield stated, Trace("", frequency[order], level[order], phase, settings, [*block.notes])


def marks_overload(block: Block) -> bool:
    places = (i for i, heading in enumerate(block.headings) if _OVERLOAD.match(squash(heading)))
    return any(not is_off(cell) for place in places for cell in set(block.body.column(place)))


def _holds_values(block: Block, place: int) -> bool:
    filled = block.heading(place) or any(cell.strip() for cell in block.body.columns[place])
    return bool(filled) and not is_unit_column(block.body, place)


def _names_frequency(block: Block, place: int) -> bool:
    heading = block.heading(place)
    named = FREQUENCY_COLUMN.unit_in(heading) is not None or squash(heading).startswith("freq")
    return named or FREQUENCY.converter(block.body.column(place + 1)[0]) is not None


def _check_commas(block: Block, levels: list[int]) -> None:
    """Between commas, a decimal comma makes two columns of one."""
    body = block.body
    unnamed = [place for place in levels if not block.heading(place)]
    for place in levels[1:]:
        filled = (row for row, cell in enumerate(body.columns[place]) if cell.strip())
        if row := next(filled, 0):
            raise body.error(row, "more cells than the first row; is there a comma in a number?")
    beyond = [place for place in unnamed if not is_unit_column(body, place + 1)]
    if beyond and any(block.headings) and not block.more_levels:
        raise body.error(0, "more cells than the header has; is there a comma in a number?")
    if len(levels) > 1 and any(_may_be_decimals(body, place) for place in unnamed):
        raise body.error(
            0,
            "a column of whole numbers may be the decimals of the one before it; is there a comma "
            "in a number? Export it with decimal points, or give each column a heading",
        )


def _may_be_decimals(body: Body, place: int) -> bool:
    """Saved again by a spreadsheet, such a file has whole numbers of two signs side by side."""
    before, own = (body.columns[i][:1000] for i in (place - 1, place))
    has_points = any("." in cell for column in body.columns for cell in column[:1000])
    halves = all(map(_WHOLE.fullmatch, before)) and all(map(_DECIMALS.fullmatch, own))
    if body.sheet.delimiter == "," and halves and not has_points:
        return True
    try:
        whole, decimals = np.array(before, float), np.array([c or 0 for c in own], float)
    except ValueError:
        return False
    are_whole = np.array_equal([whole, decimals], np.round([whole, decimals]))
    return bool(are_whole and whole.max() < 0 <= decimals.min() and np.ptp(decimals))


def _is_unused(block: Block, place: int, levels: list[int], options: Options) -> bool:
    """Named blank, or filled with one value: nothing, zero beside other traces, or a code."""
    cells = block.body.columns[place]
    if "blank" in squash(block.heading(place)):
        return True
    if cells[0] != cells[-1] or cells.count(cells[0]) != len(cells):
        return False
    if not (cell := cells[0].strip()) or cell.lower() in ("nan", "-inf", "---"):
        return len(levels) > 1
    try:
        value = parse_number(cell, NUMBER, decimal_comma="," in cell)
    except ValueError:
        return False
    beside_others = len(cells) > 2 and (len(levels) > 1 or max(block.numbers, default=0) > 1)
    if value in (0, _SCPI_NAN):
        return beside_others
    convert = LEVEL.converter(unit_of(block, place, LEVEL, options))
    lowest_dbm = _THERMAL_NOISE_DBM if beside_others else _UNUSED_BELOW_DBM
    return bool(convert and convert(value) < lowest_dbm)


def _frequencies(block: Block, place: int, options: Options) -> tuple[Array, Array]:
    """With the rows in rising order. A sweep from 0 Hz starts with the analyser's own LO."""
    body = block.body
    unit = unit_of(block, place, FREQUENCY, options)
    frequency = body.numbers(place, FREQUENCY, unit, "frequency")
    if frequency.min() < 0 or frequency.max() == 0:
        raise body.error(int(frequency.argmin()), "the frequency must be above zero")
    order = body.order(frequency, what="frequency")
    return frequency, order[frequency[order] > 0]


def _phases(block: Block, order: Array) -> Array | None:
    for place, heading in enumerate(map(squash, block.headings[: len(block.body.columns)])):
        if heading.startswith("phase"):
            unit = "rad" if "rad" in heading else "deg"
            return block.body.numbers(place, ANGLE, unit, "phase", blanks=True)[order]
    return None
