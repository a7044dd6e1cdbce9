"""The lines that are there with the EUT off, told from the receiver's noise and from the EUT."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labtem.analysis.limits import CLEAR_OF_NOISE_DB
from labtem.analysis.spectral_lines import noise_floor_dbm
from labtem.units import Array

_NOT_READ_DB = -200.0  # under this, an ambient scan that was cut short has only a stand-in
_WIDEST_HZ = 100e6  # anything wider is taken for a rise of the noise floor
_SAMPLE_POINTS = 50  # the median floor changes more slowly than this
_CLEAR_SCATTERS, _MOST_CLEAR_DB = 5.0, 14.0
_QUARTILE_SIGMAS = 0.6745
_SKIRT_DB = 1.5
_SPOT_CLEAR_DB = 10.0  # the floor of a spot frequency is known only from the other spots
_DIP_DB = 10.0  # between two lines; the top of one wide line is ragged, but by less
_PLATEAU_DB, _PLATEAU_POINTS = 10.0, 11


@dataclass(frozen=True)
class AmbientLine:
    """`rows` reach to the ends of its skirts. `row` is the middle of its top."""

    rows: slice
    row: int


@dataclass(frozen=True, eq=False)
class Ambients:
    """From a scan with the EUT off. Arrays have one value a frequency, and levels are in dB.

    `alike` says of each step whether its two points are neighbours in one sweep. `rbw_hz` is 0
    where it is not known.
    """

    frequency_hz: Array
    level_db: Array
    rbw_hz: Array
    alike: Array

    @cached_property
    def was_read(self) -> Array:
        return self.level_db > _NOT_READ_DB

    @cached_property
    def _joined(self) -> Array:
        joined: Array = self.alike & self.was_read[1:] & self.was_read[:-1]
        return joined

    @cached_property
    def _noise(self) -> tuple[Array, Array]:
        """The receiver's own floor, and how far over it a line must stand."""
        median_db = noise_floor_dbm(self.level_db, self._joined)
        floor_db, clear_db = median_db.copy(), np.full(len(median_db), _SPOT_CLEAR_DB)
        edges = [0, *(np.flatnonzero(~self._joined) + 1).tolist(), len(median_db)]
        for part in (slice(*ends) for ends in pairwise(edges) if np.isfinite(median_db[ends[0]])):
            floor_db[part] = _without_humps(self.frequency_hz[part], median_db[part])
            lower_db = np.percentile(median_db[part] - self.level_db[part], 75)
            clear_db[part] = _CLEAR_SCATTERS * lower_db / _QUARTILE_SIGMAS
        spots = np.isnan(median_db) & self.was_read
        for rbw_hz in np.unique(self.rbw_hz[spots]):
            alike = spots & (self.rbw_hz == rbw_hz)
            own_db = self.level_db[alike]
            running_db = noise_floor_dbm(own_db, np.full(len(own_db) - 1, True))
            floor_db[alike] = np.where(np.isnan(running_db), own_db.min(), running_db)
        return floor_db, np.clip(clear_db, CLEAR_OF_NOISE_DB, _MOST_CLEAR_DB)

    @cached_property
    def lines(self) -> list[AmbientLine]:
        floor_db, clear_db = self._noise
        over_db = self.level_db - floor_db
        clear = over_db > clear_db
        raised = clear | (over_db > _SKIRT_DB)
        starts = np.flatnonzero(np.append(True, ~(self._joined & raised[1:] & raised[:-1])))
        stops = np.append(starts[1:], len(clear))
        has_line = np.logical_or.reduceat(clear, starts)
        lines = []
        for start, stop in zip(starts[has_line].tolist(), stops[has_line].tolist(), strict=True):
            edges = [start, *(start + dip for dip in _dips(self.level_db[start:stop])), stop]
            for rows in (slice(*ends) for ends in pairwise(edges)):
                top = np.flatnonzero(self.level_db[rows] > self.level_db[rows].max() - 3)
                lines.append(AmbientLine(rows, rows.start + int(top[0] + top[-1]) // 2))
        return lines

    @property
    def lines_hz(self) -> list[float]:
        return [float(self.frequency_hz[line.row]) for line in self.lines]

    @cached_property
    def present(self) -> Array:
        """Where there is a line or its skirt."""
        present = np.zeros(len(self.frequency_hz), bool)
        for line in self.lines:
            present[line.rows] = True
        return self._spread(present)

    @cached_property
    def envelope_db(self) -> Array:
        """What an ambient may read in another sweep, since a modulated one is never the same."""
        envelope_db = np.where(self.present, self._spread(self.level_db), self.level_db)
        for line in self.lines:
            own_db, rows = self.level_db[line.rows], np.arange(line.rows.start, line.rows.stop)
            if (flat := own_db > own_db.max() - _PLATEAU_DB).sum() >= _PLATEAU_POINTS:
                highest_db = _running(own_db, _PLATEAU_POINTS // 2).max(axis=1)
                envelope_db[rows[flat]] = highest_db[flat]
        return envelope_db

    def _spread(self, values: Array) -> Array:
        """Each point takes the higher value of a neighbour that its filter also hears."""
        near = self._joined & (np.diff(self.frequency_hz) <= 0.7 * self.rbw_hz[1:])
        spread = values.copy()
        spread[1:] = np.where(near, np.maximum(spread[1:], values[:-1]), spread[1:])
        spread[:-1] = np.where(near, np.maximum(spread[:-1], values[1:]), spread[:-1])
        return spread

    def explain(self, level_db: Array) -> Array:
        """Where levels read with the EUT on are an ambient's, as far as can be told."""
        explained: Array = self.present & ~(level_db > self.envelope_db + CLEAR_OF_NOISE_DB)
        return explained

    def are_exceeded_by(self, level_db: Array) -> bool:
        """Whether anything read with the EUT on stands clear of both ambients and noise."""
        floor_db, clear_db = self._noise
        return bool((level_db > np.maximum(self.envelope_db, floor_db) + clear_db).any())


def _running(values: Array, reach: int) -> Array:
    """(values, 2·reach + 1): each with its neighbours. The ends are repeated."""
    return sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1)


def _without_humps(frequency_hz: Array, median_db: Array) -> Array:
    """A wide transmitter lifts the median too. An opening takes that off, and keeps steps."""
    rows = np.append(np.arange(0, len(median_db) - 1, _SAMPLE_POINTS), len(median_db) - 1)
    reach = min(int(_WIDEST_HZ / 2 / np.ptp(frequency_hz) * len(rows)), len(rows))
    padded_db = np.pad(median_db[rows], reach, "edge")
    opened_db = _running(_running(padded_db, reach).min(axis=1), reach).max(axis=1)
    # A median may put a step in the wrong place by this much, and the step is no line.
    highest_db = _running(opened_db[reach : reach + len(rows)], 2).max(axis=1)
    return np.repeat(highest_db, _SAMPLE_POINTS)[: len(median_db)]


def _dips(level_db: Array) -> list[int]:
    """The lowest points between tops that both stand clear of them."""
    dips, top_db, lowest_db, lowest = [], -np.inf, np.inf, 0
    for index, here_db in enumerate(level_db.tolist()):
        if min(top_db, here_db) > lowest_db + _DIP_DB:
            dips.append(lowest)
            top_db = -np.inf
        if here_db > top_db:
            top_db = lowest_db = here_db
        elif here_db < lowest_db:
            lowest_db, lowest = here_db, index
    return dips
