"""Each maker's layout of a saved trace.

A layout is a module with `recognises(sheet)` and `blocks(sheet, options)`. It finds the rows and
what is said of them; `columns` makes traces of those. `general` takes what no other claims.
"""

from labtem.formats.layouts import (
    agilent_esa,
    agilent_handheld,
    anritsu,
    fieldfox,
    general,
    siglent,
    tektronix,
    tinysa,
    unusable,
)
from labtem.formats.layouts.block import Block
from labtem.formats.sheet import Sheet
from labtem.formats.trace import Options

_LAYOUTS = (tektronix, fieldfox, agilent_esa, agilent_handheld, siglent, anritsu, tinysa)


def blocks_in(sheet: Sheet, options: Options) -> list[Block]:
    unusable.refuse(sheet)
    layout = next((layout for layout in _LAYOUTS if layout.recognises(sheet)), general)
    return list(layout.blocks(sheet, options))
