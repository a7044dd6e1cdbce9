"""Where the cell's higher modes keep e0 from giving the field."""

import numpy as np

from labtem.analysis.curve import Curve
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.config.sources.stand_in import StandIn
from labtem.units import Array, hertz, where

_SAME_FREQUENCY = 1e-4  # a resonance is too sharp to interpolate across


def resonance_checks(
    frequency_hz: Array, bench: Bench, forward_power: Curve | None = None
) -> list[Check]:
    """Near a resonance, the table that sets the field must have that very frequency."""
    unknown = np.full(len(frequency_hz), False)
    for near in bench.cell.near_resonances(frequency_hz).values():
        unknown |= near
    by_distance = bench.transmit and bench.transmit.distance
    if table := forward_power or (None if by_distance else bench.cell.e0_table):
        same = np.isclose(frequency_hz[:, None], table.frequency_hz, rtol=_SAME_FREQUENCY)
        unknown &= ~same.any(axis=1)
    if not unknown.any():
        return []
    detail = (
        f"The field is not known near a resonance of the cell: {where(frequency_hz, unknown)}. "
        "Leave that out, or verify the field at those frequencies and use the table it writes."
    )
    return [Check.not_made("resonance", detail)]


def cutoff_scope(frequency_hz: Array, cell: Cell) -> list[str]:
    if isinstance(cell, StandIn):
        return cell.source.scope(frequency_hz)
    above = frequency_hz > cell.tem_band_top_hz
    if not above.any():
        return []
    return [
        f"Above the cell's first cutoff, {hertz(round(cell.tem_band_top_hz, -5))}, the field may "
        f"not have been TEM: {where(frequency_hz, above)}."
    ]
