"""One trace that stands for a result, and the lines in it."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from labtem.analysis import coverage
from labtem.analysis.ambients import Ambients
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, nearby, nearest
from labtem.analysis.spectral_lines import noise_floor_dbm
from labtem.units import Array

_SIDE_POINTS = 50  # on each side of a top, for the floor under it
_FEWEST_SWEPT = 15
_FEWEST_SWEPT_WITH_NO_RBW = 100  # an even list that is shorter is no analyser's trace
_CLEAR_SCATTERS = 5.0
_RIPPLE_DB = 1.5
_LEAST_CLEAR_DB = 3.0  # a line as strong as the noise
_MOST_CLEAR_DB = 14.0  # one unaveraged sample of noise in 10⁷ is this far over its median
_QUARTILE_SIGMAS = 0.6745


@dataclass(frozen=True)
class Line:
    """It lies within `tolerance_hz` of its top point. An `ambient` is there with the EUT off."""

    row: int
    frequency_hz: float
    level_db: float
    tolerance_hz: float
    swept: bool
    ambient: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrum:
    """Arrays have one value a frequency, and the frequencies rise. Levels are in `unit`."""

    frequency_hz: Array
    level_db: Array
    unit: str = "dBµV/m"
    rbw_hz: Array | float = 0.0
    """0 where it is not known."""
    spot: Array | bool = False
    """Where a frequency was read singly."""
    ambient_db: Array | None = None
    """With the EUT off."""
    limit_db: Array | None = None
    finals: tuple[tuple[float, str, float], ...] = ()
    """The frequency, detector and level of each final reading. They are not in `level_db`."""
    conditions: dict[str, str] = field(default_factory=dict)
    """How it was measured, such as {"RBW": "120 kHz"}. What is not known is left out."""

    @cached_property
    def _rbw_hz(self) -> Array:
        return np.broadcast_to(self.rbw_hz, self.frequency_hz.shape)

    @cached_property
    def joined(self) -> Array:
        """For each step between two points, whether both belong to one swept trace."""
        known = np.isfinite(self.level_db)
        joined = coverage.joined(self.frequency_hz, self._rbw_hz, self.spot)
        joined &= known[1:] & known[:-1]
        for part in _parts(joined):
            fewest = _FEWEST_SWEPT if self._rbw_hz[part].any() else _FEWEST_SWEPT_WITH_NO_RBW
            if part.stop - part.start < fewest:
                joined[part.start : part.stop - 1] = False
        return joined

    @cached_property
    def swept(self) -> Array:
        swept: Array = np.append(self.joined, False) | np.append(False, self.joined)
        return swept

    @cached_property
    def step_hz(self) -> Array:
        """To the further neighbour in the trace; 0 for a spot frequency."""
        step_hz = np.where(self.joined, np.diff(self.frequency_hz), 0)
        return np.maximum(np.append(step_hz, 0), np.append(0, step_hz))

    @cached_property
    def tolerance_hz(self) -> Array:
        """Half a step, and what noise can move the top on the filter's flat crown."""
        crown_hz = np.where(self._rbw_hz > 0, self._rbw_hz / 4, self.step_hz / 2)
        return np.maximum(self.step_hz / 2 + crown_hz, 1e-6 * self.frequency_hz)

    @cached_property
    def floor_db(self) -> Array:
        """What lies between the lines. At a spot frequency it is the ambient, or else NaN."""
        floor_db = noise_floor_dbm(self.level_db, self.joined)
        if self.ambient_db is None:
            return floor_db
        return np.where(self.swept, floor_db, self.ambient_db)

    @cached_property
    def scatter_db(self) -> Array:
        """The floor's standard deviation, from its lower half, where there are no lines."""
        scatter_db = np.zeros(len(self.frequency_hz))
        for part in _parts(self.joined & (np.diff(self._rbw_hz) == 0)):
            if self.swept[part.start]:
                lower_db = np.percentile(self.floor_db[part] - self.level_db[part], 75)
                scatter_db[part] = max(lower_db, 0) / _QUARTILE_SIGMAS
        return scatter_db

    @cached_property
    def clear_db(self) -> Array:
        """How far over the floor a point must stand, so that noise does not pass for a line."""
        clear_db = _RIPPLE_DB + _CLEAR_SCATTERS * self.scatter_db
        clear_db = np.clip(clear_db, _LEAST_CLEAR_DB, _MOST_CLEAR_DB)
        return np.where(self.swept, clear_db, CLEAR_OF_NOISE_DB)

    @cached_property
    def is_ambient(self) -> Array:
        """Where there is a line with the EUT off, and the level does not stand clear of it."""
        if self.ambient_db is None:
            return np.zeros(len(self.frequency_hz), bool)
        alike = self.joined & (np.diff(self._rbw_hz) == 0)
        ambients = Ambients(self.frequency_hz, self.ambient_db, self._rbw_hz, alike)
        return ambients.explain(self.level_db)

    def tolerance_at(self, frequency_hz: float) -> float:
        return float(self.tolerance_hz[self.row_at(frequency_hz)])

    def row_at(self, frequency_hz: float) -> int:
        """The nearest point."""
        above = int(np.searchsorted(self.frequency_hz, frequency_hz))
        beside = max(above - 1, 0), min(above, len(self.frequency_hz) - 1)
        return min(beside, key=lambda row: abs(self.frequency_hz[row] - frequency_hz))

    @cached_property
    def lines(self) -> list[Line]:
        """The tops that stand clear of the noise, and each spot frequency not known as noise."""
        in_noise = self.level_db <= self.floor_db + self.clear_db
        rows = np.flatnonzero(~self.swept & ~in_noise & np.isfinite(self.level_db)).tolist()
        for part in _parts(self.joined):
            if self.swept[part.start]:
                tops = _tops(self.level_db[part], self.floor_db[part], self.clear_db[part])
                rows += [part.start + top for top in tops]
        return [self._line(row) for row in sorted(rows)]

    def _line(self, row: int) -> Line:
        frequency_hz, level_db = float(self.frequency_hz[row]), float(self.level_db[row])
        tolerance_hz, ambient = float(self.tolerance_hz[row]), False
        if self.ambient_db is not None and self.swept[row]:
            off_db = self.ambient_db[nearby(self.frequency_hz, frequency_hz, 2 * tolerance_hz)]
            least_db = self.floor_db[row] + self.clear_db[row] / 2
            ambient = bool(off_db.max() > max(least_db, level_db - CLEAR_OF_NOISE_DB))
        ambient |= bool(self.is_ambient[row])
        return Line(row, frequency_hz, level_db, tolerance_hz, bool(self.swept[row]), ambient)

    def covers(self, frequency_hz: Array, slack_hz: Array | float = 0.0) -> Array:
        """Which frequencies were listened to. A spot frequency is given `slack_hz` more."""
        rows = nearest(self.frequency_hz, frequency_hz)
        reach_hz = self.tolerance_hz[rows] + np.where(self.swept[rows], 0, slack_hz)
        on_a_point = abs(self.frequency_hz[rows] - frequency_hz) <= reach_hz
        steps = np.searchsorted(self.frequency_hz, frequency_hz)
        covered: Array = on_a_point | np.pad(self.joined, 1)[steps]
        return covered & np.isfinite(self.level_db[rows])


def _parts(joined: Array) -> list[slice]:
    """The stretches of two or more points that are joined."""
    edges = [0, *(np.flatnonzero(~joined) + 1).tolist(), len(joined) + 1]
    return [slice(start, stop) for start, stop in pairwise(edges) if stop - start > 1]


def _tops(level_db: Array, floor_db: Array, clear_db: Array) -> list[int]:
    """Of one trace. Two tops with no clear dip between them are one line."""
    padded_db = np.pad(level_db, 1, constant_values=-np.inf)
    highest = (level_db > padded_db[:-2]) & (level_db >= padded_db[2:])
    tops: list[int] = []
    for row in np.flatnonzero(highest & (level_db > floor_db + clear_db)).tolist():
        # It must clear both sides, or a step in the floor would pass for a line.
        sides = level_db[max(row - _SIDE_POINTS, 0) : row], level_db[row + 1 :][:_SIDE_POINTS]
        quartiles_db = [np.sort(s)[len(s) // 4] for s in sides if len(s) >= _FEWEST_SWEPT]
        if level_db[row] <= max(quartiles_db, default=-np.inf) + clear_db[row]:
            continue
        if tops:
            lower_db = min(level_db[tops[-1]], level_db[row])
            if level_db[tops[-1] : row].min() > lower_db - clear_db[row]:
                tops[-1] = max(tops[-1], row, key=lambda top: level_db[top])
                continue
        tops.append(row)
    return tops
