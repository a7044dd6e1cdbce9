"""The voltage at the port: the highest of the orientations, across 50 Ω."""

from functools import cached_property

from labtem.analysis.limits import LimitLine
from labtem.analysis.readings import Readings
from labtem.procedures.emission.levels import Levels
from labtem.units import DBUV_AT_0_DBM, Array


class PortLevels(Levels):
    """In dBµV. No e0, distance or site bears on them."""

    def of(self, readings: Readings, line: LimitLine | None = None) -> Array:
        level_dbuv: Array = readings.level_dbm.max(axis=(1, 2)) + DBUV_AT_0_DBM
        return level_dbuv

    @cached_property
    def scan_dbuv_m(self) -> Array:
        return self.of(self.scan.readings)

    @cached_property
    def noise_dbuv_m(self) -> Array | None:
        return self.of(self._ambient_everywhere) if self._ambient_everywhere else None

    def along(self, line: LimitLine) -> tuple[Array, Array | None]:
        noise_dbuv = self.noise_dbuv_m
        return self.scan_dbuv_m[line.rows], None if noise_dbuv is None else noise_dbuv[line.rows]

    def site_of(self, line: LimitLine | None) -> tuple[float, bool]:
        return 0.0, False
