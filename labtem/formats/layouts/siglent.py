"""Siglent SSA and SVA: each "Trace Name" starts a trace, and frequencies are always in Hz."""

from collections.abc import Iterator
from dataclasses import replace

from labtem.formats.layouts import general
from labtem.formats.layouts.block import Block
from labtem.formats.sheet import Sheet
from labtem.formats.trace import Options

_HEADING = r"trace name\W+(?:trace)?\W*([a-f1-9])\W*$"


def recognises(sheet: Sheet) -> bool:
    named = sheet.value_of("machinemod(ule|el)") is not None
    return named or (sheet.value_of("tracedata") == "" and bool(sheet.value_of("tracename")))


def blocks(sheet: Sheet, options: Options) -> Iterator[Block]:
    for block in general.blocks(sheet, options, _HEADING):
        yield replace(block, frequency_unit=block.frequency_unit or "Hz")
