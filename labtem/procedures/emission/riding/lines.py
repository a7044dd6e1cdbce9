"""Decides how far each line's phases compare: in all positions, in pairs, or not at all."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from labtem.analysis.emission import Emission, analyse_emission
from labtem.analysis.limits import nearest
from labtem.analysis.line_lock import LEAST_OVER_NOISE_DB, MOST_SPREAD_DB, has_moved
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import Scheme
from labtem.config.bench import Bench
from labtem.procedures.emission.matching import without_solved_errors
from labtem.procedures.emission.riding.heard import COUNTS_DB, PHASE_STAGES, Heard, heard_in
from labtem.procedures.emission.riding.pairs import pairs_in
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.store.run import Run
from labtem.units import Array

# How far under a line's strongest position a reading is among its strongest, or is a null.
_STRONG_DB, _NULL_DB = 6.0, 30.0
_SAME_LEVEL_DB = 1.0
_LEAST_RESIDUAL = 0.02
_LEFT_BY_PAIRS = 0.2  # of the residual, for phases by mounting to be its cause
_SAME_POINT_HZ = 2.0


def _spread_db(level_dbm: Array) -> Array:
    """Along the last axis, of what is not NaN."""
    spread_db: Array = np.fmax.reduce(level_dbm, axis=-1) - np.fmin.reduce(level_dbm, axis=-1)
    return spread_db


class Lines:
    """Masks and figures have one value for each line in `frequency_hz`."""

    def __init__(
        self,
        heard: Heard,
        again: Heard | None,
        scan: Readings,
        sequence: EmissionSequence,
        bench: Bench,
    ) -> None:
        self.heard, self._again, self._scan = heard, again, scan
        self._sequence, self._cell = sequence, bench.cell
        self.frequency_hz = heard.frequency_hz
        self.rows = nearest(scan.frequency_hz, heard.frequency_hz)
        self._level_dbm = scan.level_dbm[self.rows]
        self.pairs = pairs_in(sequence.the_scheme, scan.channels, bench.cell)
        self.rides = all(bench.path(c, "vna").antenna == "EUT" for c in scan.channels)

    @classmethod
    def of(
        cls, run: Run, scan: Readings, sequence: EmissionSequence, bench: Bench
    ) -> "Lines | None":
        if not sequence.rides:
            return None
        positions = range(1, len(sequence.the_scheme) + 1)
        heard = heard_in(run, PHASE_STAGES["scan"], bench, positions, scan.channels)
        if heard is None:
            return None
        rows = nearest(scan.frequency_hz, heard.frequency_hz)
        if (abs(scan.frequency_hz[rows] - heard.frequency_hz) > _SAME_POINT_HZ).any():
            return None  # a level was set aside, and is still to be taken again
        again = heard_in(
            run, PHASE_STAGES["repeat"], bench, [heard.position_to_repeat], scan.channels
        )
        return cls(heard, again, scan, sequence, bench)

    @cached_property
    def over_noise_db(self) -> Array:
        """Of the reference. A riding antenna's null is in every position, unlike a pulse's gaps."""
        found_db = np.where(self.heard.clear, self.heard.over_noise_db, np.nan)
        # A line near the noise of the port is tuned to less well, and scatters the ratio.
        counts = self.heard.under_strongest_db(self.heard.line_dbm) <= _STRONG_DB
        pick = np.fmax if self.rides else np.fmin
        picked_db: Array = pick.reduce(np.where(counts, found_db, np.nan), axis=(1, 2))
        return picked_db

    @cached_property
    def coherence(self) -> Array:
        """The least in any position that counts."""
        least: Array = np.fmin.reduce(
            np.where(self.heard.counts, self.heard.coherence, np.nan), (1, 2)
        )
        return least

    @cached_property
    def why_levels(self) -> Array:
        """The first reason for which a line has no phase at all, or an empty word."""
        heard = self.heard
        strong = heard.under_strongest_db(heard.line_dbm) <= _STRONG_DB
        reasons = {
            "no line": ~heard.clear.any(axis=(1, 2)),
            "two lines": (heard.under_strongest_db(heard.second_line_dbm) <= COUNTS_DB).any((1, 2)),
            "null": self.over_noise_db < LEAST_OVER_NOISE_DB,
            "unlocked": (self.heard.counts & ~heard.locked).any(axis=(1, 2)),
            "other level": (strong & (abs(self._level_dbm - heard.line_dbm) > _SAME_LEVEL_DB)).any(
                (1, 2)
            ),
        }
        return np.select(list(reasons.values()), list(reasons), "")

    @property
    def locked(self) -> Array:
        locked: Array = self.why_levels == ""
        return locked

    @cached_property
    def _pair_spread_db(self) -> Array:
        if self.pairs is None:
            return np.full(len(self.rows), np.nan)
        most_db: Array = np.fmax.reduce(_spread_db(self.pairs.of(self.heard.reference_dbm)), axis=1)
        return most_db

    @cached_property
    def spread_db(self) -> Array:
        """Of the reference's level, over the readings in which it should be the same."""
        everywhere_db = _spread_db(self.heard.reference_dbm.reshape(len(self.rows), -1))
        return np.where(self.locked, everywhere_db if self.rides else self._pair_spread_db, np.nan)

    @cached_property
    def change(self) -> Array:
        """The repeated position's ratio at the end over its first, or NaN where it had none."""
        change = np.full(len(self.rows), np.nan + 0j)
        if not (again := self._again):
            return change
        _, own, later = np.intersect1d(self.frequency_hz, again.frequency_hz, return_indices=True)
        position = self.heard.position_to_repeat - 1
        channel = self.heard.line_dbm[own, position].argmax(axis=1)
        first, last = (own, position, channel), (later, 0, channel)
        compared = self.locked[own] & self.heard.locked[first] & self.heard.counts[first]
        change[own[compared]] = again.ratio[last][compared] / self.heard.ratio[first][compared]
        return change

    @cached_property
    def moved(self) -> Array:
        """A line that the repeated position does not show shares the fate of the others."""
        compared = ~np.isnan(self.change)
        moved = compared & has_moved(np.where(compared, self.change, 1))
        return np.where(compared, moved, self.locked & moved.any())

    def _readings(self, known: Array) -> Readings:
        phase_deg = np.where(known, np.angle(self.heard.ratio, deg=True), np.nan)
        return Readings(self.frequency_hz, self._level_dbm, phase_deg, self._scan.channels)

    def _fit(self, readings: Readings, scheme: Scheme) -> Emission:
        cell, site = self._cell, self._sequence.the_site
        e0_scale = cell.e0_scale(self.frequency_hz)
        readings = without_solved_errors(readings, cell, scheme)
        return analyse_emission(readings, scheme, cell.e0_vector, site=site, e0_scale=e0_scale)

    @cached_property
    def _known(self) -> Array:
        known: Array = self.heard.locked & self.locked[:, None, None]
        return known

    @cached_property
    def paired_fit(self) -> Emission | None:
        if self.pairs is None:
            return None
        null = self.heard.under_strongest_db(self.heard.line_dbm) > _NULL_DB  # any phase will do
        whole = (self._known | null).all(axis=(1, 2)) & ~(self._pair_spread_db > MOST_SPREAD_DB)
        if not whole.any():
            return None
        readings = self._readings(whole[:, None, None])
        fit = self._fit(self.pairs.readings(readings), self.pairs.scheme)
        if fit.phase_deg is None or fit.fit_residual is None:
            return None
        fitted = whole & ~np.isnan(fit.phase_deg).any(axis=1)
        return replace(fit, fit_residual=np.where(fitted, fit.fit_residual, np.nan))

    @cached_property
    def residuals(self) -> tuple[Array, Array]:
        """Of six dipoles, with one phase for all positions and with one for each pair."""
        common = paired = np.full(len(self.rows), np.nan)
        if self.paired_fit and self.paired_fit.fit_residual is not None:
            paired = self.paired_fit.fit_residual
            scheme = replace(self._sequence.the_scheme, phase="common")
            residual = self._fit(self._readings(self._known), scheme).fit_residual
            common = common if residual is None else residual
        return common, paired

    @property
    def by_mounting(self) -> Array:
        """A large or misplaced EUT spoils both fits, but an antenna left behind only the first."""
        common, paired = self.residuals
        found: Array = (common > _LEAST_RESIDUAL) & (paired < _LEFT_BY_PAIRS * common)
        return found

    @cached_property
    def common(self) -> Array:
        """Where the phases compare in all positions."""
        doubted = (self.spread_db > MOST_SPREAD_DB) | self.moved | self.by_mounting
        common: Array = self.locked & ~doubted & self.rides
        return common

    @property
    def paired(self) -> Array:
        """Where the moments come from the pairs instead."""
        paired: Array = ~self.common & ~np.isnan(self.residuals[1])
        return paired

    def scan_with_phases(self) -> Readings:
        """Only phases that are common to all positions go into it."""
        phase_deg = np.full(self._scan.level_dbm.shape, np.nan)
        known = self._known & self.common[:, None, None]
        phase_deg[self.rows] = np.where(known, np.angle(self.heard.ratio, deg=True), np.nan)
        return replace(self._scan, phase_deg=phase_deg)
