"""The field along each line of the limit, with final readings in place, and the worst of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.procedures.emission.ambient_ruling import AmbientRuling
from labtem.procedures.emission.finals import apply_finals, final_results, place_finals
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.seen import Seen
from labtem.units import Array

L = TypeVar("L", bound=Levels, covariant=True)


@dataclass(frozen=True, eq=False)
class Worst:
    """At each frequency, the line of the limit with the least margin. With none, the scan."""

    field_dbuv_m: Array
    prescan_dbuv_m: Array
    noise_dbuv_m: Array | None
    limit_dbuv_m: Array
    distance_m: Array
    ground_plane: Array
    detector: Array
    limits_detector: Array


class Assessment(Generic[L]):
    def __init__(self, found: L) -> None:
        self.found, self.seen = found, Seen(found)
        self.alongs = self.seen.along_the_limit()
        self._placed = place_finals(self.seen)
        for along in self.alongs:
            apply_finals(self.seen, self._placed, along)
        self.finals = final_results(self.seen, self._placed, self.alongs)

    @cached_property
    def ambient_ruling(self) -> AmbientRuling:
        return AmbientRuling(self.seen, self.alongs)

    @cached_property
    def margin_db(self) -> Array:
        """The EUT's, so it has none at an ambient."""
        return self.found.of_the_eut(self.worst.limit_dbuv_m - self.worst.field_dbuv_m)

    @cached_property
    def overloaded(self) -> Array:
        """Where any reading that counts stayed overloaded."""
        stages = self.found.stages
        overloaded = self.found.scan.overloaded.copy()
        for name in stages.keys() & {"ambient", "repeat"}:
            overloaded[self.found.rows_of(name)] |= stages[name].overloaded
        for final in self._placed:
            if stages["final"].overloaded[final.index]:
                overloaded[[final.row, *final.cleared]] = True
        return overloaded

    @cached_property
    def worst(self) -> Worst:
        found, count = self.found, len(self.found.frequency_hz)
        worst = Worst(
            field_dbuv_m=found.scan_dbuv_m.copy(),
            prescan_dbuv_m=found.scan_dbuv_m.copy(),
            noise_dbuv_m=None if found.noise_dbuv_m is None else found.noise_dbuv_m.copy(),
            limit_dbuv_m=np.full(count, np.nan),
            distance_m=np.full(count, found.site_of(None)[0]),
            ground_plane=np.full(count, found.sequence.site.ground_plane),
            detector=found.scan.detector.astype(np.int8),
            limits_detector=np.zeros(count, np.int8),
        )
        for along in self.alongs:
            line = along.line
            so_far_db = worst.limit_dbuv_m[line.rows] - worst.field_dbuv_m[line.rows]
            worse = ~(so_far_db <= along.margin_db)
            rows = line.rows[worse]
            worst.field_dbuv_m[rows] = along.field_dbuv_m[worse]
            worst.prescan_dbuv_m[rows] = along.prescan_dbuv_m[worse]
            if worst.noise_dbuv_m is not None and along.noise_dbuv_m is not None:
                worst.noise_dbuv_m[rows] = along.noise_dbuv_m[worse]
            worst.limit_dbuv_m[rows] = line.level_dbuv_m[worse]
            worst.distance_m[rows], worst.ground_plane[rows] = found.site_of(line)
            worst.detector[rows] = along.detector[worse]
            worst.limits_detector[rows] = DETECTORS.index(line.detector)
        return worst
