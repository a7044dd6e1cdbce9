"""The highest that was seen at each frequency, by any sweep, before final readings clear any."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from labtem.analysis import spectral_lines
from labtem.analysis.clearing import REPEATABLE_DB
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, LimitLine, nearby
from labtem.procedures.emission.levels import Levels
from labtem.units import Array

NEAR_THE_LIMIT_DB = 6.0
_MOST_FOLLOWED = 1000


class Source(IntEnum):
    """What a level rests on."""

    SCAN = 0
    EARLIER = 1  # a sweep that was taken again
    OVERLOADED = 2  # a sweep that met an overload, and is not the scan's own
    REPEAT = 3
    DRIFT = 4  # the tops of a line that drifted, added
    MAYBE_DRIFT = 5  # the same, but they may be two lines
    FINAL = 6
    UNHEARD = 7  # a peak that its final reading did not see


@dataclass(frozen=True, eq=False)
class Along:
    """The field along one line of a limit. Arrays have a value for each of its rows."""

    line: LimitLine
    prescan_dbuv_m: Array
    noise_dbuv_m: Array | None
    field_dbuv_m: Array
    source: Array
    detector: Array

    @property
    def margin_db(self) -> Array:
        margin: Array = self.line.level_dbuv_m - self.field_dbuv_m
        return margin

    def index_of(self, row: int) -> int | None:
        index = int(np.searchsorted(self.line.rows, row))
        return index if index < len(self.line.rows) and self.line.rows[index] == row else None


class Seen:
    """`level_dbm` and `floor_dbm` are (frequencies, positions, channels), at the port."""

    def __init__(self, found: Levels) -> None:
        self.found, scan = found, found.scan
        self.joined = scan.joined
        self.level_dbm = scan.readings.level_dbm.copy()
        self.source = np.zeros(len(found.frequency_hz), np.int8)
        self._scans = [(line, *found.along(line)) for line in found.lines]
        if earlier := found.stages.get("earlier"):
            source = np.where(earlier.overloaded, Source.OVERLOADED, Source.EARLIER)
            self._hold(found.rows_of("earlier"), earlier.readings.level_dbm, source)
        if repeat := found.stages.get("repeat"):
            rows = found.rows_of("repeat")
            level_dbm = self.level_dbm[rows]
            level_dbm[:, :1] = repeat.readings.level_dbm
            source = np.where(self.repeat_raised_db > 0, Source.OVERLOADED, Source.REPEAT)
            self._hold(rows, level_dbm, source)
        self.drifting = {line.row: line for line in self._drifting_lines()}
        for line in self.drifting.values():
            tops_dbm = scan.readings.level_dbm[line.rows, np.arange(len(line.rows))]
            kind = Source.DRIFT if line.certain else Source.MAYBE_DRIFT
            self._hold(np.array([line.row]), tops_dbm[None], kind)

    def _hold(self, rows: Array, level_dbm: Array, source: Array | int) -> None:
        """The source that adds the most power is named."""

        def power(levels_dbm: Array) -> Array:
            total: Array = np.sum(10 ** (levels_dbm / 10), axis=(1, 2))
            return total

        before_dbm = self.level_dbm[rows]
        self.level_dbm[rows] = after_dbm = np.maximum(before_dbm, level_dbm)
        added_before = power(before_dbm) - power(self.found.scan.readings.level_dbm[rows])
        leads = power(after_dbm) - power(before_dbm) > added_before
        self.source[rows] = np.where(leads, source, self.source[rows])

    @cached_property
    def repeat_raised_db(self) -> Array:
        """How far an overload in the closing repeat alone raised its noise floor."""
        scan, rows = self.found.scan, self.found.rows_of("repeat")
        before_db = np.broadcast_to(scan.attenuation_db, scan.rbw_hz.shape)[rows]
        return np.maximum(self.found.stages["repeat"].attenuation_db - before_db, 0)

    @cached_property
    def width_hz(self) -> Array:
        """How wide a line looks: the RBW, or two points if they are further apart."""
        step_hz = np.where(self.joined, np.diff(self.found.frequency_hz), 0)
        beside_hz = np.maximum(np.append(step_hz, 0), np.append(0, step_hz))
        rbw_hz = self.found.scan.rbw_hz
        return np.where(rbw_hz >= beside_hz * (1 - 1e-6), rbw_hz, 2 * beside_hz)

    @cached_property
    def floor_dbm(self) -> Array:
        """The lower of the scan's own and the ambient's, so a loud ambient hides nothing."""
        scan = self.found.scan
        attenuation_db = np.broadcast_to(scan.attenuation_db, scan.rbw_hz.shape)
        alike = spectral_lines.read_alike(scan)
        floor_dbm = spectral_lines.noise_floor_dbm(scan.readings.level_dbm, alike)
        if self.found.noise_dbuv_m is not None:
            ambient = self.found.stages["ambient"]
            swept_dbm = spectral_lines.noise_floor_dbm(ambient.readings.level_dbm, alike)
            off_dbm = np.where(np.isnan(swept_dbm), ambient.readings.level_dbm, swept_dbm)
            raised_db = np.maximum(attenuation_db - ambient.attenuation_db, 0)
            floor_dbm = np.fmin(floor_dbm, off_dbm + raised_db[:, None, None])
        return floor_dbm

    @cached_property
    def swept(self) -> Array:
        return spectral_lines.swept_points(self.found.scan)

    @cached_property
    def top(self) -> Array:
        """(frequencies, positions): the tops of the lines in the swept parts of the scan."""
        level_dbm = self.found.scan.readings.level_dbm.max(axis=2)
        top: Array = spectral_lines.tops(level_dbm, self.floor_dbm.max(axis=2))
        return top & self.swept[:, None]

    def _drifting_lines(self) -> list[spectral_lines.DriftingLine]:
        found = self.found
        # Its tops can add up to this much more than the highest of them alone.
        most_gain_db = 10 * np.log10(len(found.scheme))
        excess_db = np.full(len(found.frequency_hz), -np.inf)
        for line, field_dbuv_m, _ in self._scans:
            excess_db[line.rows] = np.fmax(excess_db[line.rows], field_dbuv_m - line.level_dbuv_m)
        near = excess_db > -NEAR_THE_LIMIT_DB - most_gain_db
        if not (near & self.swept).any():
            return []
        top = self.top & ~found.is_ambient[:, None]
        rows = np.flatnonzero(near & top.any(axis=1))
        candidates = rows[np.argsort(-excess_db[rows], kind="stable")[:_MOST_FOLLOWED]]
        level_dbm = found.scan.readings.level_dbm.max(axis=2)
        return spectral_lines.drifting_lines(
            found.frequency_hz, level_dbm, top, self.width_hz, candidates
        )

    def rows_of_line(self, row: int) -> Array:
        """Where the line at a row has its top, in each position."""
        line = self.drifting.get(row)
        return line.rows if line else np.full(len(self.found.scheme), row)

    def shows_line(self, row: int) -> Array:
        """(positions, channels): where a point is more than noise, as far as is known."""
        return ~(self.level_dbm[row] <= self.floor_dbm[row] + CLEAR_OF_NOISE_DB)

    def room_to_drift_hz(self, row: int) -> tuple[float, float]:
        """Where the line at a row may be sought: in what was swept, and halfway to any other."""
        frequency_hz, own = self.found.frequency_hz, self.rows_of_line(row)
        if not self.swept[row]:
            return frequency_hz[row], frequency_hz[row]
        reach_hz = spectral_lines.drift_reach_hz(frequency_hz[row], self.width_hz[row])
        window = nearby(frequency_hz, frequency_hz[row], 2 * reach_hz)
        lowest_hz, highest_hz = frequency_hz[own.min()], frequency_hz[own.max()]
        others_hz = frequency_hz[window][self.top[window].any(axis=1)]
        below_hz = others_hz[others_hz < lowest_hz - self.width_hz[row]]
        above_hz = others_hz[others_hz > highest_hz + self.width_hz[row]]
        low_hz = max(lowest_hz - reach_hz, frequency_hz[0], *(below_hz + lowest_hz) / 2)
        high_hz = min(highest_hz + reach_hz, frequency_hz[-1], *(above_hz + highest_hz) / 2)
        return float(low_hz), float(high_hz)

    def field_of(self, rows: Array, level_dbm: Array, line: LimitLine | None) -> Array:
        """The field that other levels at some of the scan's rows would stand for."""
        readings = replace(self.found.scan.readings.select(rows), level_dbm=level_dbm)
        return self.found.of(readings, line)

    def along_the_limit(self) -> list[Along]:
        """The scan gives the numbers, but for what another sweep saw higher near the limit."""
        return [self._along(*scan) for scan in self._scans]

    def _along(self, line: LimitLine, scan_dbuv_m: Array, noise_dbuv_m: Array | None) -> Along:
        found, limit_dbuv_m = self.found, line.level_dbuv_m
        field_dbuv_m, source = scan_dbuv_m.copy(), np.zeros(len(line.rows), np.int8)
        held = np.flatnonzero(self.source[line.rows])
        rows = line.rows[held]
        rise_db = (self.level_dbm[rows] - found.scan.readings.level_dbm[rows]).max(axis=(1, 2))
        held = held[scan_dbuv_m[held] + rise_db > limit_dbuv_m[held] - NEAR_THE_LIMIT_DB]
        if len(held):
            rows = line.rows[held]
            held_dbuv_m = self.field_of(rows, self.level_dbm[rows], line)
            counts = matters(held_dbuv_m, scan_dbuv_m[held], limit_dbuv_m[held])
            field_dbuv_m[held[counts]] = held_dbuv_m[counts]
            source[held[counts]] = self.source[rows[counts]]
            # A scan that is over the limit by itself is not excused by a doubtful sweep.
            doubtful = np.isin(source, (Source.OVERLOADED, Source.MAYBE_DRIFT))
            alone = doubtful & (scan_dbuv_m > limit_dbuv_m)
            field_dbuv_m[alone], source[alone] = scan_dbuv_m[alone], Source.SCAN
        detector = found.scan.detector[line.rows].astype(np.int8)
        return Along(line, scan_dbuv_m, noise_dbuv_m, field_dbuv_m, source, detector)


def matters(higher_dbuv_m: Array, field_dbuv_m: Array, limit_dbuv_m: Array) -> Array:
    """Whether a higher value differs by more than readings scatter, or is alone over the limit."""
    crosses = (higher_dbuv_m > limit_dbuv_m) & (field_dbuv_m <= limit_dbuv_m)
    counts: Array = crosses | (higher_dbuv_m > field_dbuv_m + REPEATABLE_DB)
    return counts
