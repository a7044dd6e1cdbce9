"""Levels and phases at the cell's port, on one frequency grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.coverage import joined
from labtem.analysis.schemes import HYBRID, Scheme
from labtem.errors import InputError
from labtem.units import Array, rounded_hz, to_dbm, to_watts


@dataclass(frozen=True, eq=False)
class Readings:
    """`level_dbm` and `phase_deg` are (frequencies, positions, channels); NaN marks no phase.

    With one channel the last axis may be left out.
    """

    frequency_hz: Array
    level_dbm: Array
    phase_deg: Array | None = None
    channels: tuple[str, ...] = ("a",)

    def __post_init__(self) -> None:
        frequency = np.atleast_1d(np.asarray(self.frequency_hz, float))
        level = np.atleast_3d(np.asarray(self.level_dbm, float))
        if (level.shape[0], level.shape[2]) != (len(frequency), len(self.channels)):
            raise InputError(
                f"levels have shape {level.shape}, but there are {len(frequency)} frequencies "
                f"and {len(self.channels)} channels"
            )
        if not (np.isfinite(frequency) & (frequency > 0)).all() or not (level < np.inf).all():
            raise InputError("frequencies must be above zero, and every level must be a number")
        phase = None if self.phase_deg is None else np.atleast_3d(np.asarray(self.phase_deg, float))
        if phase is not None and phase.shape != level.shape:
            raise InputError(f"phases have shape {phase.shape}, but levels {level.shape}")
        object.__setattr__(self, "frequency_hz", frequency)
        object.__setattr__(self, "level_dbm", level)
        object.__setattr__(
            self, "phase_deg", None if phase is None or np.isnan(phase).all() else phase
        )

    @classmethod
    def from_waves(
        cls, frequency_hz: Array, waves: Array, channels: tuple[str, ...] = ("a",)
    ) -> "Readings":
        """From complex RMS waves in √W."""
        return cls(frequency_hz, to_dbm(np.abs(waves) ** 2), np.angle(waves, deg=True), channels)

    @property
    def phase_known(self) -> Array:
        if self.phase_deg is None:
            return np.zeros(self.level_dbm.shape, bool)
        return ~np.isnan(self.phase_deg)

    @property
    def waves(self) -> Array:
        """Complex waves in √W; an unknown phase stands as zero."""
        phase = 0 if self.phase_deg is None else np.nan_to_num(self.phase_deg)
        return np.sqrt(to_watts(self.level_dbm)) * np.exp(1j * np.radians(phase))

    def select(self, rows: Array) -> "Readings":
        """The readings at some of the frequencies."""
        phase = None if self.phase_deg is None else self.phase_deg[rows]
        return Readings(self.frequency_hz[rows], self.level_dbm[rows], phase, self.channels)

    def hybrid_waves(self) -> Array:
        """(frequencies, positions, 2): sum and difference, whichever pair was measured."""
        waves = self.waves
        return waves if self.channels == HYBRID else waves @ np.array([[1, 1], [1, -1]])


# "earlier" is the scan with all that any other sweep of it showed, where that is higher. "witness"
# is the peak that stood both before and after each final reading.
STAGES = ("scan", "ambient", "final", "repeat", "earlier", "witness")


def positions_in(stage: str, scheme: Scheme) -> int:
    """The ambient scan and the repeat are of one position only."""
    return 1 if stage in ("ambient", "repeat") else len(scheme)


@dataclass(frozen=True, eq=False)
class Stage:
    """One pass of a test, with how each frequency was read.

    `detector` holds indices into `limits.DETECTORS`; `rbw_hz`, `dwell_s` and the reading's
    `number` in its run are 0 where not known. `spot` marks frequencies that were read singly.
    Among final readings a frequency comes once for each detector.
    """

    readings: Readings
    detector: Array
    rbw_hz: Array
    overloaded: Array
    attenuation_db: Array | float = 0.0
    spot: Array | bool = False
    dwell_s: Array | float = 0.0
    number: Array | int = 0

    @cached_property
    def joined(self) -> Array:
        """For each step between two points, whether all between them was listened to."""
        return joined(self.readings.frequency_hz, self.rbw_hz, self.spot)

    @cached_property
    def shown_hz(self) -> Array:
        """The frequencies as they are printed. Neighbours on one line may be the same."""
        return rounded_hz(self.readings.frequency_hz, self._resolution_hz)

    def shown_apart_hz(self, frequency_hz: ArrayLike) -> Array:
        """Some frequencies as they are printed together: different ones stay different."""
        exact_hz, grid_hz = np.asarray(frequency_hz, float), self.readings.frequency_hz
        nearest = np.interp(exact_hz, grid_hz, np.arange(len(grid_hz))).round().astype(int)
        width_hz = self._resolution_hz[nearest]
        for _ in range(6):
            shown_hz = rounded_hz(exact_hz, width_hz)
            merged = (shown_hz == shown_hz[:, None]) & (exact_hz != exact_hz[:, None])
            if not merged.any():
                break
            width_hz = np.where(merged.any(axis=1), width_hz / 10, width_hz)
        return shown_hz

    @cached_property
    def _resolution_hz(self) -> Array:
        """A sweep's RBW, and 0 for a frequency that was set.

        With no RBW known it is the points' spacing, but leaves four digits at least.
        """
        frequency_hz = self.readings.frequency_hz
        step_hz = np.where(self.joined, np.diff(frequency_hz), 0)
        beside_hz = np.maximum(np.append(step_hz, 0), np.append(0, step_hz))
        guess_hz = np.minimum(beside_hz, frequency_hz / 1000)
        swept = (beside_hz > 0) & ~np.asarray(self.spot)
        return np.where(swept, np.where(self.rbw_hz > 0, self.rbw_hz, guess_hz), 0)
