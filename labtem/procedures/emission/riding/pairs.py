"""Phases that compare only within one mounting of the EUT.

Half a turn about the vertical makes port a read what port b would, so such a pair of positions is
one position of a two-port cell, and needs no phase in common with the others.
"""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.field_factor import field_direction
from labtem.analysis.readings import Readings
from labtem.analysis.rotations import Y, rotation
from labtem.analysis.schemes import HYBRID, Scheme, abilities
from labtem.config.cell import Cell
from labtem.units import Array


@dataclass(frozen=True, eq=False)
class Pairs:
    """`members` is (pairs, 2), and counts through each position's channels in turn."""

    scheme: Scheme
    channels: tuple[str, ...]
    members: Array

    def of(self, values: Array) -> Array:
        """(lines, positions, channels) as (lines, pairs, 2)."""
        paired: Array = values.reshape(len(values), -1)[:, self.members]
        return paired

    def readings(self, whole: Readings) -> Readings:
        phase_deg = None if whole.phase_deg is None else self.of(whole.phase_deg)
        return Readings(whole.frequency_hz, self.of(whole.level_dbm), phase_deg, self.channels)


def pairs_in(scheme: Scheme, channels: tuple[str, ...], cell: Cell) -> Pairs | None:
    """None unless the pairs fix the moments."""
    direction, _ = field_direction(cell.e0_vector)
    if len(channels) == 2:
        pairs = Pairs(scheme, channels, np.arange(2 * len(scheme)).reshape(-1, 2))
    else:
        turned = rotation(Y, 180) @ scheme.rotations
        opposite = np.isclose(turned[:, None], scheme.rotations, atol=1e-6).all(axis=(2, 3))
        members = np.argwhere(np.triu(opposite))
        if not len(members) or not np.allclose(abs(direction), Y):
            return None
        two_port = Scheme(scheme.name, scheme.rotations[members[:, 0]], HYBRID, "position")
        pairs = Pairs(two_port, ("a", "b"), members)
    return pairs if abilities(pairs.scheme, True, direction).moments else None
