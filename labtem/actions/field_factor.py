"""The field at the test point per √W at the input: all that levelling knows of the cell."""

import math
from contextlib import suppress

import numpy as np

from labtem.actions import field_rules as rules
from labtem.analysis.uncertainty import Contribution, standard_field_budget
from labtem.config.cell import Cell
from labtem.config.sources.stand_in import StandIn
from labtem.config.transmit import Transmit
from labtem.errors import InputError
from labtem.units import to_db, to_dbm, to_watts


class FieldFactor:
    """At one frequency. `e0` is in V/m per √W, which is √Ω/m."""

    def __init__(self, cell: Cell, given: Transmit, frequency_hz: float) -> None:
        self._cell, self._given, self._frequency_hz = cell, given, frequency_hz
        self._cell_e0: float | None = None
        if given.distance:
            self.e0 = self._e0_across(given.distance)
            with suppress(InputError):  # the distance serves where a measured e0 does not reach
                self._cell_e0 = self._read_cell_e0(frequency_hz)
        else:
            self.e0 = self._cell_e0 = self._read_cell_e0(frequency_hz)

    def _read_cell_e0(self, frequency_hz: float) -> float:
        return float(self._cell.e0_size(np.array([frequency_hz]))[0])

    def _e0_across(self, gap_m: float) -> float:
        """From E = √(P·R)/d."""
        return math.sqrt(self._cell.impedance_ohm) / gap_m

    @property
    def highest_e0(self) -> float:
        """Of all that the bench file implies."""
        septum_m = self._cell.height_under_septum_m
        return max(self.e0, self._cell_e0 or 0, self._e0_across(septum_m) if septum_m else 0)

    def power_for(self, field_v_m: float) -> float:
        return float(to_dbm((field_v_m / self.e0) ** 2))

    def field_v_m(self, net_dbm: float) -> float:
        return self.e0 * math.sqrt(to_watts(net_dbm))

    def contradiction(self) -> str | None:
        cell, distance_m = self._cell, self._given.distance
        if not distance_m:
            return None
        gaps_m = [cell.height_under_septum_m] if cell.height_under_septum_m else []
        if cell.section:
            gaps_m.append(cell.section.height_m - cell.section.septum_height_m)
        over_e0_db = float(to_db(self.e0 / (self._cell_e0 or self.e0)))
        return rules.wrong_distance(distance_m, gaps_m, over_e0_db)

    def budget(self) -> list[Contribution]:
        """In dB, for a field that is worked out from a power."""
        if isinstance(self._cell, StandIn):
            return list(map(in_db, self._cell.source.budget(np.array([self._frequency_hz]))))
        _, *of_cell = standard_field_budget(**dict(self._given.uncertainty))
        return [*self._cell.e0_budget, *map(in_db, of_cell)]


def in_db(share: Contribution) -> Contribution:
    """Of a line whose half-width is a fraction."""
    half_width_db = float(to_db(1 + share.sensitivity * share.half_width))
    return Contribution(share.name, half_width_db, share.distribution)
