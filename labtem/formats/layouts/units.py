"""A column's unit: from the column beside it, its heading, the settings, its cells or a flag."""

import re

from labtem.errors import InputError
from labtem.formats.layouts.block import Block
from labtem.formats.quantities import FREQUENCY, LEVEL, Kind, split_unit
from labtem.formats.sheet import Body
from labtem.formats.text import squash
from labtem.formats.trace import Options

_FIELD = re.compile(
    r"(db\W*)?[µum]?[vat][ _]*(/ ?m\b|per ?met(er|re))|db\W*[µum]v[\W_]*m\b", re.IGNORECASE
)
_DENSITY = re.compile(r"(db\W*\w*|[µum]?[vw]) ?(/|per) ?√?[km]?hz", re.IGNORECASE)
_SPELT_OUT = {"volt": "V", "volts": "V", "watt": "W", "watts": "W"}
_LAST_WORD = re.compile(r"(db\W*[µum]v|[^\W_]+)\W*$", re.IGNORECASE)


def is_unit_column(body: Body, place: int) -> bool:
    first = body.column(place)[0].strip()
    return bool(FREQUENCY.converter(first) or LEVEL.converter(first) or _FIELD.fullmatch(first))


def unit_of(block: Block, place: int, kind: Kind, options: Options) -> str:
    name, is_level = block.body.sheet.file.name, kind is LEVEL
    flag = "--level-unit" if is_level else "--frequency-unit"
    given = options.level_unit if is_level else options.frequency_unit
    unit = _stated(block, place, kind)
    unit = _SPELT_OUT.get(squash(unit), unit)
    if is_level:
        _refuse_other_quantities(name, unit, block.heading(place), block.body.columns[place][0])
    if unit and given and squash(unit) != squash(given):
        raise InputError(f"{name} gives its {kind.name} in {unit}, but {flag} is {given}")
    if not (unit := unit or given or ""):
        raise InputError(
            f"{name} does not say the unit of its {kind.name}; give {flag} ({kind.choices})"
        )
    if kind.converter(unit) is None:
        raise InputError(
            f"{name}: '{unit}' is no unit of {kind.name} at the analyser's input; use "
            f"{kind.choices}"
        )
    return unit


def _stated(block: Block, place: int, kind: Kind) -> str:
    body, heading = block.body, block.heading(place)
    if is_unit_column(body, place + 1):
        cells = body.columns[place + 1]
        for row, cell in enumerate(cells):
            if cell is not cells[0] and squash(cell) != squash(cells[0]):
                raise body.error(row, f"the unit changes from {cells[0]} to '{cell}'")
        return cells[0].strip()
    word = _LAST_WORD.search(heading)
    if word and (
        kind.converter(word[1]) or squash(word[1])[:2] == "db" or squash(word[1]) in _SPELT_OUT
    ):
        return word[1]
    ending = [unit for unit in kind.units if unit[1:] and squash(heading).endswith(squash(unit))]
    unit = max(ending, key=len, default="")
    unit = unit or (block.level_unit if kind is LEVEL else block.frequency_unit)
    first = body.columns[place][0]
    if not unit and re.fullmatch(r"[-+\d.,\s]+[a-df-zµ]\w*\s*", first[:99], re.IGNORECASE):
        return split_unit(first)[1]
    return unit


def _refuse_other_quantities(name: str, *texts: str) -> None:
    for text in texts:
        if field := _FIELD.search(text):
            raise InputError(
                f"{name} holds a field strength: '{field[0]}' is no unit of level at the "
                "analyser's input. An antenna factor is already in it, so it is not what a cell's "
                "port gave; turn the transducer off and save in dBm or dBµV"
            )
        if density := _DENSITY.search(text):
            raise InputError(
                f"{name} holds a noise density: '{density[0]}' is no unit of level. Save the "
                "trace in dBm or dBµV"
            )
