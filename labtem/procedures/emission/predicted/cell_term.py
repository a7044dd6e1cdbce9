"""The cell's term in the predicted field's uncertainty, by frequency."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from labtem.analysis.curve import Curve
from labtem.analysis.prediction.cell_error import (
    TRIAL_EUTS,
    rows_at_points,
    trial_euts,
    verified_error_db,
)
from labtem.analysis.prediction.predictor import Predictor
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.uncertainty import Contribution
from labtem.config.cell import Cell
from labtem.config.solution import NamedSolution
from labtem.procedures.emission.matching import without_solved_errors
from labtem.units import Array, wavenumber, where

# The real cell's departure from an ideal one may differ from the solved cell's by this share, in
# any phase. It covers an absorber whose loss is 20 % wrong.
_MODEL_DOUBT = 0.4


class CellTerm:
    """A 95 % half-width in dB. With both a solution and a verification, it is the larger."""

    def __init__(self, cell: Cell, predictor: Predictor, size_m: Array, scan: Stage) -> None:
        self._cell, self._predictor, self._size_m, self._scan = cell, predictor, size_m, scan
        self._solved_db: dict[float, float] = {}

    def at(self, frequency_hz: Array) -> Array:
        """NaN where neither has that frequency."""
        term_db = np.full(len(frequency_hz), np.nan)
        if solution := self._cell.solution:
            steps_hz = solution.solved.frequency_hz
            term_db = self._between(frequency_hz, steps_hz, lambda hz: self._solved(solution, hz))
        if table := self._cell.verification:
            steps_hz = table.frequency_hz
            verified = self._between(frequency_hz, steps_hz, lambda hz: self._verified(table, hz))
            term_db = np.fmax(term_db, verified)
        return term_db

    @cached_property
    def of_scan_db(self) -> Array:
        return self.at(self._scan.readings.frequency_hz)

    @property
    def source(self) -> str:
        solution, table = self._cell.solution, self._cell.verification
        return " and ".join(([solution.file] if solution else []) + ([table.name] if table else []))

    @property
    def budget(self) -> list[Contribution]:
        if not len(known_db := self.of_scan_db[np.isfinite(self.of_scan_db)]):
            return []
        name = (
            f"The cell, by {self.source} (its median; the verdict takes each frequency's own, up "
            f"to {known_db.max():.1f} dB)"
        )
        return [Contribution(name, float(np.median(known_db)), "normal")]

    @property
    def warnings(self) -> list[str]:
        notes = []
        if (unknown := np.isnan(self.of_scan_db)).any():
            notes.append(
                f"The prediction has no term for the cell outside the band of {self.source}: "
                f"{where(self._scan.shown_hz, unknown)}."
            )
        if (solution := self._cell.solution) and self._share_inside(solution) < 1:
            notes.append(
                f"The EUT reaches out of the volume that {solution.file} was solved over, so the "
                "cell's term may be too small; solve it with a larger cell.full_wave.volume."
            )
        return notes

    def _between(self, wanted_hz: Array, steps_hz: Array, work: Callable[[Array], Array]) -> Array:
        """Worked out at the steps beside the wanted frequencies, and interpolated."""
        if measured := self._cell.e0_table:  # its own ripple counts, and it may end sooner
            own_hz = measured.frequency_hz
            low_hz, high_hz = max(steps_hz[0], own_hz[0]), min(steps_hz[-1], own_hz[-1])
            steps_hz = np.union1d(steps_hz, own_hz)
            steps_hz = steps_hz[(low_hz <= steps_hz) & (steps_hz <= high_hz)]
        inside = (wanted_hz >= steps_hz.min(initial=np.inf) * (1 - 1e-6)) & (
            wanted_hz <= steps_hz.max(initial=0) * (1 + 1e-6)
        )
        if not inside.any():
            return np.full(len(wanted_hz), np.nan)
        place = np.interp(wanted_hz[inside], steps_hz, np.arange(len(steps_hz)))
        needed_hz = steps_hz[np.unique([np.floor(place), np.ceil(place)]).astype(int)]
        return np.where(inside, np.interp(wanted_hz, needed_hz, work(needed_hz)), np.nan)

    def _verified(self, table: Curve, frequency_hz: Array) -> Array:
        e0, deviation_db, secondary_db = table.at(frequency_hz)
        used_e0, mean_e0 = self._cell.e0_size(frequency_hz), float(np.median(table.values[:, 0]))
        return verified_error_db(e0, used_e0, deviation_db, secondary_db, mean_e0)

    def _solved(self, solution: NamedSolution, frequency_hz: Array) -> Array:
        if new_hz := [hz for hz in frequency_hz.tolist() if hz not in self._solved_db]:
            solved = solution.solved
            own_db = np.interp(new_hz, solved.frequency_hz, solved.error_db)
            errors_db = self._trial_errors_db(solution, np.array(new_hz))
            term_db = np.hypot(np.percentile(abs(errors_db), 95, axis=1), own_db)
            self._solved_db |= zip(new_hz, term_db.tolist(), strict=True)
        return np.array([self._solved_db[hz] for hz in frequency_hz.tolist()])

    def _share_inside(self, solution: NamedSolution) -> float:
        """How far the EUT must shrink to stay in the solved volume, in every position."""
        solved, rotations = solution.solved, self._predictor.view.scheme.rotations
        volume_m = np.array([np.ptp(axis) for axis in (solved.x_m, solved.y_m, solved.z_m)])
        return min(1.0, float(np.min(volume_m / (abs(rotations) @ self._size_m))))

    def _trial_errors_db(self, solution: NamedSolution, frequency_hz: Array) -> Array:
        """(frequencies, EUTs): the prediction in the solved cell, less that in an ideal one."""
        cell, solved, view = self._cell, solution.solved, self._predictor.view
        points_m, sources = trial_euts(self._size_m * self._share_inside(solution))
        placed_m = solved.test_point_m + points_m @ view.scheme.rotations.swapaxes(1, 2)
        port_rows = np.array([solved.rows(frequency_hz, placed_m, port) for port in solved.ports])
        real = sources @ rows_at_points(view.scheme, view.channels, port_rows).swapaxes(1, 2)
        ideal = np.array([sources @ view.rows(points_m, k).T for k in wavenumber(frequency_hz)])
        # Signed, since a stated e0 may point the other way.
        ideal_e0 = np.sign(view.direction[:2] @ solved.ideal_e0) * np.linalg.norm(solved.ideal_e0)
        doubt = _MODEL_DOUBT * np.exp(1j * np.arange(TRIAL_EUTS))[:, None]
        real += doubt * (real - ideal_e0 * ideal)

        each_hz = np.repeat(frequency_hz, TRIAL_EUTS)
        read = without_solved_errors(self._read(each_hz, real), cell, view.scheme)
        found = self._predictor(read, cell.e0_size(each_hz)).field_dbuv_m
        errors_db: Array = found - self._predictor(self._read(each_hz, ideal), 1.0).field_dbuv_m
        return errors_db.reshape(-1, TRIAL_EUTS)

    def _read(self, frequency_hz: Array, waves: Array) -> Readings:
        """With phases if the scan has most of its own."""
        channels = self._predictor.view.channels
        waves = waves.reshape(len(frequency_hz), -1, len(channels))
        readings = Readings.from_waves(frequency_hz, waves + 1e-30, channels)
        phased = self._scan.readings.phase_known.mean() > 0.5
        return readings if phased else Readings(frequency_hz, readings.level_dbm, None, channels)
