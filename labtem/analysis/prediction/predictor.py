"""Readings in; the site's highest field, its interval and where to look for it, out."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.limits import CLEAR_OF_NOISE_DB
from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.estimator import Estimator, estimator
from labtem.analysis.prediction.trial import Assumed, Known, observables
from labtem.analysis.readings import Readings
from labtem.analysis.site import Site
from labtem.units import ETA_OHM, Array, from_db, to_dbuv_m, to_watts, wavenumber

NO_FIELD_DBUV_M = -100.0  # stands for none at all, since JSON has no infinity
_ANCHORS_AN_OCTAVE = 4
_CHUNK = 2048
_WEAK = from_db(-25)  # of the strongest reading: whatever its phase, it changes little


@dataclass(frozen=True, eq=False)
class Prediction:
    """The highest field at the site and its 95 % interval, one a frequency.

    Where every reading is at the noise floor only the high edge is known. The other two are then
    `NO_FIELD_DBUV_M`, and the rest NaN. There is a height over a ground plane, and an elevation in
    free space. `as_read_dbuv_m` is the field that the readings would stand for if none were noise.
    """

    low_dbuv_m: Array
    field_dbuv_m: Array
    high_dbuv_m: Array
    angle_deg: Array
    height_m: Array
    elevation_deg: Array
    polarisation_deg: Array
    as_read_dbuv_m: Array

    def __getitem__(self, rows: Array) -> "Prediction":
        return Prediction(*(getattr(self, one.name)[rows] for one in fields(self)))

    @property
    def emits(self) -> Array:
        """Where some reading is clear of the noise."""
        emits: Array = self.field_dbuv_m > NO_FIELD_DBUV_M
        return emits

    @property
    def or_as_read_dbuv_m(self) -> Array:
        """A whole trace: the field where there is one, and the noise floor between."""
        return np.where(self.emits, self.field_dbuv_m, self.as_read_dbuv_m)

    @property
    def usual_width_db(self) -> float:
        """The median width where the interval has two ends; else twice that of its upper half."""
        if (closed := self.low_dbuv_m > NO_FIELD_DBUV_M).any():
            return float(np.median((self.high_dbuv_m - self.low_dbuv_m)[closed]))
        return 2 * float(np.median(self.high_dbuv_m - self.as_read_dbuv_m))

    def widened_to(self, other: "Prediction", more_db: float) -> "Prediction":
        low_dbuv_m = np.minimum(self.low_dbuv_m, other.low_dbuv_m) - more_db
        return replace(
            self,
            low_dbuv_m=np.maximum(low_dbuv_m, NO_FIELD_DBUV_M),
            high_dbuv_m=np.maximum(self.high_dbuv_m, other.high_dbuv_m) + more_db,
        )


def anchors_of(frequency_hz: ArrayLike) -> Array:
    """Estimators are made at fixed frequencies, so no result depends on what else was measured."""
    return _ANCHORS_AN_OCTAVE * np.log2(np.asarray(frequency_hz, float) / 1e9)


def wavenumber_at(anchor: int) -> float:
    return float(wavenumber(1e9 * 2 ** (anchor / _ANCHORS_AN_OCTAVE)))


def by_what_is_known(
    readings: Readings, phase: str, sound: Array | bool = True
) -> Iterator[tuple[Known, Array, Array]]:
    """For each kind of reading, its rows, and the waves of all rows.

    `phase` is the scheme's. A reading that is not `sound` has no phase to trust.
    """
    waves = readings.waves.reshape(len(readings.frequency_hz), -1)
    phased = np.zeros(len(waves), bool)
    kind = Known.of(phase)
    if readings.phase_deg is not None and kind is not Known.LEVELS:
        missing = ~(readings.phase_known & sound).reshape(waves.shape)
        weak = abs(waves) < _WEAK * abs(waves).max(axis=1, keepdims=True)
        phased = (weak | ~missing).all(axis=1)
    for known, rows in ((kind, np.flatnonzero(phased)), (Known.LEVELS, np.flatnonzero(~phased))):
        if len(rows):
            yield known, rows, waves


@dataclass(frozen=True)
class Predictor:
    view: CellView
    assumed: Assumed
    site: Site
    ground_plane: bool = True

    def at(self, anchor: int, known: Known) -> Estimator:
        k = wavenumber_at(anchor)
        return estimator(self.view, known, self.assumed, self.site, self.ground_plane, k)

    def __call__(
        self, readings: Readings, e0: Array | float, floor_dbm: Array | float = np.nan
    ) -> Prediction:
        """`e0` is its size, by frequency if it is an array. `floor_dbm` is NaN where not known.

        A reading near the floor lies between nothing and what was read. The likely field takes
        the floor's power off it, and the interval reaches to both ends.
        """
        floor_dbm = np.broadcast_to(floor_dbm, readings.level_dbm.shape)
        at_floor = readings.level_dbm <= floor_dbm + CLEAR_OF_NOISE_DB
        found = self._as_read(readings, e0, ~at_floor)
        as_read_dbuv_m = np.maximum(found[:, 1], NO_FIELD_DBUV_M)
        every = at_floor.all(axis=(1, 2))
        if len(rows := np.flatnonzero(np.isfinite(floor_dbm).any(axis=(1, 2)) & ~every)):
            part, e0_there = readings.select(rows), np.broadcast_to(e0, every.shape)[rows]
            read_w, floor_w = to_watts(part.level_dbm), np.nan_to_num(to_watts(floor_dbm[rows]))
            likely_w = np.maximum(read_w - floor_w, 0)
            # A peak detector catches the moment at which the noise adds in phase.
            least_w = np.where(at_floor[rows], 0, (np.sqrt(read_w) - np.sqrt(floor_w)) ** 2)
            likely, least = (
                self._as_read(_with_power(part, power_w), e0_there, ~at_floor[rows])
                for power_w in (likely_w, least_w)
            )
            likely[:, 0] = np.minimum(likely[:, 0], least[:, 0])
            likely[:, 2] = np.maximum(likely[:, 2], found[rows, 2])
            found[rows] = likely
        found[every, :2], found[every, 3:] = NO_FIELD_DBUV_M, np.nan
        found[:, :3] = np.maximum(found[:, :3], NO_FIELD_DBUV_M)
        return Prediction(*(*found.T, as_read_dbuv_m))

    def _as_read(self, readings: Readings, e0: Array | float, sound: Array) -> Array:
        """(frequencies, 7): the first fields of a `Prediction`."""
        k, place = wavenumber(readings.frequency_hz), anchors_of(readings.frequency_hz)
        below = np.floor(place).astype(int)
        found = np.empty((len(k), 7))
        for known, rows, waves in by_what_is_known(readings, self.view.scheme.phase, sound):
            for anchor in np.unique(below[rows]).tolist():
                between = rows[below[rows] == anchor]
                for part in np.array_split(between, len(between) // _CHUNK + 1):
                    seen, mean_power = observables(waves[part], known)
                    share = (place[part] - anchor)[:, None]
                    lower, upper = (
                        self._by(self.at(one, known), seen, k[part]) for one in (anchor, anchor + 1)
                    )
                    found[part] = np.where(share < 0.5, lower, upper)
                    field_db = (1 - share) * lower[:, :3] + share * upper[:, :3]
                    found[part, :3] = field_db + 10 * np.log10(mean_power)
        found[:, :3] += to_dbuv_m(ETA_OHM * k / (4 * np.pi * e0))[:, None]
        return found

    def _by(self, estimate: Estimator, seen: Array, k: Array) -> Array:
        field_db, index = estimate(seen)
        best, nothing = estimate.places[index], np.full(len(k), np.nan)
        height_m, elevation_deg = nothing, np.degrees(np.arctan2(best.rise_m, best.range_m))
        if self.ground_plane:
            height_m = self._same_lobe(best.rise_m + self.site.eut_height_m, estimate.k / k)
            elevation_deg = nothing
        angle_deg, polarisation_deg = np.degrees([best.angle, best.polarisation])
        return np.column_stack([field_db, angle_deg, height_m, elevation_deg, polarisation_deg])

    def _same_lobe(self, height_m: Array, stretch: Array) -> Array:
        """A lobe lies where the two rays differ by a fixed phase, so it sinks with frequency."""
        low, high = self.site.antenna_heights_m
        heights_m = np.linspace(low, high, 61)
        direct, reflected = self.site.rays(heights_m)
        detour_m = np.interp(height_m, heights_m, reflected - direct) * stretch
        at_an_end = np.isclose(height_m, low) | np.isclose(height_m, high)
        return np.where(at_an_end, height_m, np.interp(detour_m, reflected - direct, heights_m))


def _with_power(readings: Readings, power_w: Array) -> Readings:
    level_dbm = 10 * np.log10(power_w + 1e-100) + 30
    return Readings(readings.frequency_hz, level_dbm, readings.phase_deg, readings.channels)
