"""The prediction for a test's own readings: their noise floor, and the test of the model."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from labtem.analysis.limits import highest_peaks, nearest
from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.model_test import Fit, ModelTest, assumed_for, check_model
from labtem.analysis.prediction.predictor import Prediction, Predictor
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.site import Site
from labtem.analysis.spectral_lines import SKIRT_RBWS, swept_points
from labtem.config.cell import Cell
from labtem.procedures.emission.matching import as_if_ideal
from labtem.procedures.emission.predicted.cell_term import CellTerm
from labtem.procedures.emission.predicted.floor import floor_dbm_of
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import Array

_BLIND = 0.05  # a source that couples this weakly is 20 dB down in all positions together
BY_AXIS = "currents or loops along one of the EUT's directions"
BY_PAIR = "a source whose electric and magnetic parts cancel toward the port"
_TESTED_OVER_FLOOR_DB = 10.0
_TESTED_RANGE_DB = 60.0  # under the strongest line, a list of frequencies may be only noise
_MOST_TESTED = 60
# A misfit may as well come from a misplaced EUT, which no larger box stands for.
_UNKNOWN_CAUSE_DB = {Fit.LOOSER: 1.0, Fit.NONE: 3.0}
_TOP_POINTS = 2  # a line's top may be this far from where it is in another position


def why_no_prediction(sequence: EmissionSequence) -> str:
    """Empty if there is one."""
    if not (radius_m := sequence.eut.radius_m):
        return (
            "There is no prediction of the site's field without the EUT's size. Give --eut-size "
            "W H D in metres, or eut.size in the sequence."
        )
    distances_m = [sequence.the_site.distance_m]
    if sequence.limit:
        distances_m += [
            part.distance_m for part in sequence.limit.limit.segments if part.distance_m
        ]
    if min(distances_m) < 1.5 * radius_m:
        return (
            f"There is no prediction of the site's field: an antenna at {min(distances_m):g} m "
            "would be in or next to an EUT of this size. Sizes are in metres."
        )
    return ""


def view_of(sequence: EmissionSequence, cell: Cell, channels: tuple[str, ...]) -> CellView:
    return CellView(sequence.the_scheme, cell.e0_direction, channels)


class SitePrediction:
    def __init__(
        self, stages: dict[str, Stage], sequence: EmissionSequence, cell: Cell, is_ambient: Array
    ) -> None:
        assert sequence.eut.size
        self._is_ambient = is_ambient
        self._stages, self._scan = stages, stages["scan"]
        self._sequence, self._cell, self.size_m = sequence, cell, sequence.eut.size
        self._scans: dict[tuple[object, ...], Prediction] = {}

    def predictor(self, site: Site, ground_plane: bool, fit: Fit, read: Readings) -> Predictor:
        view = view_of(self._sequence, self._cell, read.channels)
        return Predictor(view, assumed_for(self.size_m, fit, site.distance_m), site, ground_plane)

    def of_scan(self, site: Site, ground_plane: bool, rows: Array | None = None) -> Prediction:
        key = site, ground_plane, None if rows is None else rows.tobytes()
        if key not in self._scans:
            readings = self._scan.readings if rows is None else self._scan.readings.select(rows)
            self._scans[key] = self.of(readings, site, ground_plane, over_floor=True)
        return self._scans[key]

    def of(
        self, readings: Readings, site: Site, ground_plane: bool, over_floor: bool = False
    ) -> Prediction:
        """Readings in the scan's positions: taken as they are, or as lying over its floor."""
        frequency_hz = readings.frequency_hz
        matched, floor_dbm = self._matched(readings)
        fits, e0 = self.fit_at(frequency_hz), self._cell.e0_size(frequency_hz)
        found = np.empty((len(fields(Prediction)), len(frequency_hz)))
        for fit in map(Fit, np.unique(fits)):
            rows = np.flatnonzero(fits == fit)
            given = matched.select(rows), e0[rows], floor_dbm[rows] if over_floor else np.nan
            part = self.predictor(site, ground_plane, Fit.AS_STATED, matched)(*given)
            if fit is not Fit.AS_STATED:
                looser = self.predictor(site, ground_plane, fit, matched)(*given)
                part = part.widened_to(looser, _UNKNOWN_CAUSE_DB[fit])
            found[:, rows] = [getattr(part, one.name) for one in fields(part)]
        return Prediction(*found)

    def _matched(self, readings: Readings) -> tuple[Readings, Array]:
        """The readings and their floor, as the cell would give them with matched transitions."""
        floor_dbm = self._floor_dbm[
            nearest(self._scan.readings.frequency_hz, readings.frequency_hz)
        ]
        matched = as_if_ideal(readings, self._cell, self._sequence.the_scheme)
        if matched.channels != readings.channels:  # two ports' noise is in their sum
            return matched, np.repeat(floor_dbm.max(axis=2, keepdims=True) + 3, 2, axis=2)
        return matched, floor_dbm + (matched.level_dbm - readings.level_dbm)

    def fit_at(self, frequency_hz: Array) -> Array:
        rows = nearest(self._scan.readings.frequency_hz, frequency_hz)
        return self.model_test.at(frequency_hz, self._reach_hz[rows])

    @cached_property
    def cell_term(self) -> CellTerm | None:
        """None if the bench says nothing of how far its cell is from an ideal one."""
        if not (self._cell.solution or self._cell.verification):
            return None
        site, ground_plane = self._sequence.the_site, self._sequence.site.ground_plane
        predictor = self.predictor(site, ground_plane, Fit.AS_STATED, self._scan.readings)
        return CellTerm(self._cell, predictor, np.array(self.size_m), self._scan)

    @cached_property
    def _reach_hz(self) -> Array:
        """How far the skirt of a line goes."""
        scan = self._scan
        if not (swept := swept_points(scan)).any():
            return np.zeros(len(swept))
        step_hz = np.gradient(scan.readings.frequency_hz)
        return np.where(swept, SKIRT_RBWS * np.maximum(scan.rbw_hz, step_hz), 0)

    @cached_property
    def _floor_dbm(self) -> Array:
        return floor_dbm_of(self._scan, self._stages.get("ambient"))

    @property
    def floor_is_guessed(self) -> bool:
        return "ambient" not in self._stages and bool(np.isfinite(self._floor_dbm).any())

    @cached_property
    def unseen(self) -> str:
        """A kind of source that these positions cannot see, if there is one."""
        view = view_of(self._sequence, self._cell, self._scan.readings.channels)
        rows, allowed = view.scheme.rows(view.direction, view.channels), view.scheme.columns
        for kind, part in ((BY_AXIS, slice(3)), (BY_AXIS, slice(3, 6)), (BY_PAIR, slice(6))):
            if np.linalg.matrix_rank(rows[:, part], tol=_BLIND) < allowed[part].sum():
                return kind
        return ""

    @cached_property
    def model_test(self) -> ModelTest:
        scan = self._scan.readings
        top_dbm = np.where(self._is_ambient, -np.inf, scan.level_dbm.max(axis=(1, 2)))
        under_dbm = self._floor_dbm.max(axis=(1, 2))
        least_dbm = np.fmax(under_dbm + _TESTED_OVER_FLOOR_DB, top_dbm.max() - _TESTED_RANGE_DB)
        clear_dbm = np.where(top_dbm > least_dbm, top_dbm, np.nan)
        rows = np.sort(highest_peaks(scan.frequency_hz, clear_dbm, self._reach_hz, _MOST_TESTED))
        if not len(rows):
            return ModelTest(np.zeros(0), np.zeros(0, int))
        lines = scan.select(rows)
        for index in np.flatnonzero((self._reach_hz[rows] > 0) & (scan.phase_deg is None)):
            near = slice(max(rows[index] - _TOP_POINTS, 0), rows[index] + _TOP_POINTS + 1)
            lines.level_dbm[index] = scan.level_dbm[near].max(axis=0)
        matched, floor_dbm = self._matched(lines)
        view = view_of(self._sequence, self._cell, matched.channels)
        return check_model(view, self.size_m, matched, floor_dbm)
