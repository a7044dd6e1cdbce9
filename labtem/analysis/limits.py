"""Emission limits, and the peaks of a spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from labtem.units import Array

# No detector reads higher than one later in this list.
DETECTORS = ("average", "rms", "quasi-peak", "peak")
CLEAR_OF_NOISE_DB = 6.0
_SAME_DB = 3.0  # standards round their limits, and do not scale them exactly as 1/r
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Segment:
    """The level is straight against log frequency. `ground_plane` None leaves the site open.

    With a `distance_m` of 0 it is a voltage at the cell's port, and its levels are in dBµV.
    """

    start_hz: float
    stop_hz: float
    start_dbuv_m: float
    stop_dbuv_m: float
    distance_m: float
    detector: str = "quasi-peak"
    ground_plane: bool | None = None

    def holds(self, frequency_hz: Array) -> Array:
        low_hz, high_hz = self.start_hz * (1 - _ROUNDING), self.stop_hz * (1 + _ROUNDING)
        return (frequency_hz >= low_hz) & (frequency_hz <= high_hz)

    def level_dbuv_m(self, frequency_hz: Array) -> Array:
        along = np.log(frequency_hz / self.start_hz) / np.log(self.stop_hz / self.start_hz)
        level: Array = self.start_dbuv_m + along * (self.stop_dbuv_m - self.start_dbuv_m)
        return level

    def overlaps(self, other: "Segment") -> bool:
        return max(self.start_hz, other.start_hz) < min(self.stop_hz, other.stop_hz)

    def restates(self, other: "Segment") -> bool:
        """Whether the two are one limit at two distances, so that either may be met."""
        if other.detector != self.detector or not self.overlaps(other):
            return False
        if (self.start_hz, self.stop_hz) == (other.start_hz, other.stop_hz):
            return True
        if not self.distance_m:
            return False
        shared_hz = np.array([max(self.start_hz, other.start_hz)])
        apart_db = self.level_dbuv_m(shared_hz)[0] - other.level_dbuv_m(shared_hz)[0]
        return bool(abs(apart_db + 20 * math.log10(self.distance_m / other.distance_m)) <= _SAME_DB)


@dataclass(frozen=True, eq=False)
class LimitLine:
    """A limit for one detector at one site, at the `rows` of a spectrum where it applies.

    `listed_m` differs from `distance_m` where the level was scaled as 1/r.
    """

    detector: str
    distance_m: float
    listed_m: float
    ground_plane: bool | None
    rows: Array
    level_dbuv_m: Array

    @property
    def conditions(self) -> str:
        """As in 'quasi-peak, 10 m'."""
        return f"{self.detector}, {self.distance_m:g} m" if self.distance_m else self.detector


@dataclass(frozen=True)
class Limit:
    """A band may have several detectors, and be listed for several distances."""

    name: str
    segments: tuple[Segment, ...]

    @property
    def distance_m(self) -> float:
        """The furthest that is listed."""
        return max(segment.distance_m for segment in self.segments)

    @property
    def at_port(self) -> bool:
        return not self.distance_m

    def lines(self, frequency_hz: Array, distance_m: float | None = None) -> list[LimitLine]:
        """Every one of these must be met. The tighter value holds at an edge.

        With no `distance_m` each band has its own, the furthest listed. With one, a band that is
        not listed there is scaled as 1/r.
        """
        levels: dict[tuple[str, float, bool | None], Array] = {}
        for segment in self.segments:
            inside = self._applies(segment, frequency_hz, distance_m)
            if not inside.any():
                continue
            kind = segment.detector, segment.distance_m, segment.ground_plane
            if kind not in levels:
                levels[kind] = np.full(len(frequency_hz), np.nan)
            own_dbuv_m = segment.level_dbuv_m(frequency_hz[inside])
            levels[kind][inside] = np.fmin(levels[kind][inside], own_dbuv_m)
        lines = []
        for (detector, listed_m, ground_plane), level in levels.items():
            rows, judged_m = np.flatnonzero(~np.isnan(level)), distance_m or listed_m
            scaled = level[rows] + (20 * np.log10(listed_m / judged_m) if listed_m else 0)
            lines.append(LimitLine(detector, judged_m, listed_m, ground_plane, rows, scaled))
        return lines

    def _applies(self, segment: Segment, frequency_hz: Array, distance_m: float | None) -> Array:
        def preference(one: Segment) -> tuple[bool, float]:
            return math.isclose(one.distance_m, distance_m or 0), one.distance_m

        inside = segment.holds(frequency_hz)
        if inside.sum() == 1 and self._only_touched(segment, frequency_hz, frequency_hz[inside]):
            return np.zeros_like(inside)
        for other in self.segments:
            if other.restates(segment) and preference(other) > preference(segment):
                inside &= ~other.holds(frequency_hz)
        return inside

    def _only_touched(self, segment: Segment, frequency_hz: Array, point_hz: Array) -> bool:
        """A scan that ends where the detector changes, as at 1 GHz, is not of the band beyond."""
        beside = [s for s in self.segments if s.holds(point_hz)[0] and not s.overlaps(segment)]
        if any(other.detector == segment.detector for other in beside):
            return False
        return any(other.holds(frequency_hz).sum() > 1 for other in beside)

    def at(self, frequency_hz: Array, distance_m: float) -> tuple[Array, Array]:
        """The lowest level (NaN where there is none), and its detector's index in DETECTORS."""
        level = np.full(len(frequency_hz), np.nan)
        detector = np.zeros(len(frequency_hz), np.int8)
        for line in self.lines(frequency_hz, distance_m):
            tighter = ~(level[line.rows] <= line.level_dbuv_m)
            level[line.rows[tighter]] = line.level_dbuv_m[tighter]
            detector[line.rows[tighter]] = DETECTORS.index(line.detector)
        return level, detector


def highest_peaks(frequency_hz: Array, height: Array, apart_hz: Array, most: int) -> Array:
    """Indices of the highest points, each further than its `apart_hz` from any higher one."""
    free = ~np.isnan(height)
    found: list[int] = []
    for index in np.argsort(np.where(free, -height, np.inf), kind="stable")[: free.sum()]:
        if len(found) == most:
            break
        if free[index]:
            found.append(int(index))
            free[nearby(frequency_hz, frequency_hz[index], apart_hz[index])] = False
    return np.array(found, int)


def nearby(frequency_hz: Array, centre_hz: float, reach_hz: float) -> slice:
    """The part of a rising grid within reach of a frequency."""
    return slice(
        np.searchsorted(frequency_hz, centre_hz - reach_hz, "left"),
        np.searchsorted(frequency_hz, centre_hz + reach_hz, "right"),
    )


def nearest(frequency_hz: Array, wanted_hz: Array) -> Array:
    """The index in a rising grid of the point nearest to each wanted frequency."""
    midpoints_hz = (frequency_hz[1:] + frequency_hz[:-1]) / 2
    return np.searchsorted(midpoints_hz, wanted_hz)
