"""From a level at the port to a rough field at the site."""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.limits import LimitLine
from labtem.analysis.one_position import field_at_0_dbm
from labtem.analysis.site import Site
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.procedures.live_look.sequence import LookSequence
from labtem.units import DBUV_AT_0_DBM, Array

# With random moments the three positions' powers are independent and exponential, so one's share
# of their sum is Beta(1, 2). Three times its 2.5 % and 97.5 % points are −14.2 dB and +4.0 dB.
METHOD = (
    "The field is estimated by the three-position formula of IEC 61000-4-20, as if the other two "
    "positions read the same as this one. One position is rough: for 95 % of small random sources "
    "it gives from 14 dB below to 4 dB above what all three would."
)
_PORTS = ("a", "b")


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays have one value a frequency."""

    factor_db: Array  # dBµV/m at the site, less dBµV at the port
    distance_m: Array
    lines: list[LimitLine]

    @property
    def limit_dbuv_m(self) -> Array:
        """The lowest line, and NaN where there is none."""
        lowest = np.full(len(self.factor_db), np.nan)
        for line in self.lines:
            lowest[line.rows] = np.fmin(lowest[line.rows], line.level_dbuv_m)
        return lowest


def estimate(frequency_hz: Array, channel: str, sequence: LookSequence, cell: Cell) -> Estimate:
    """At the limit's own site in each band, and elsewhere over a ground plane."""
    if channel not in _PORTS:
        raise InputError(f"it needs one of the cell's ports, not the hybrid's {channel}")
    limit = sequence.limit.limit if sequence.limit else None
    own_m = sequence.distance or (limit.distance_m if limit else 10.0)
    distance_m = np.full(len(frequency_hz), own_m)
    lines = limit.lines(frequency_hz, sequence.distance) if limit else []
    for line in lines[::-1]:  # where two meet, the lower band's site holds
        distance_m[line.rows] = line.distance_m
    at_0_dbm_dbuv_m = field_at_0_dbm(
        frequency_hz, cell.e0_vector, cell.e0_scale(frequency_hz), Site(own_m), True, lines
    )
    return Estimate(at_0_dbm_dbuv_m - DBUV_AT_0_DBM, distance_m, lines)
