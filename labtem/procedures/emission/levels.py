"""The readings of an emission test, and the level that a limit judges them by."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from labtem.analysis import limits
from labtem.analysis.ambients import Ambients
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.spectral_lines import read_alike
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import Array


class Levels(ABC):
    """`stages` has "scan", and may have any other of `readings.STAGES`.

    A subclass turns readings into what is judged: the field at a site, or the voltage at the port.
    Either way it has the name and the place of a field in dBµV/m from here on.
    """

    def __init__(self, stages: dict[str, Stage], sequence: EmissionSequence, bench: Bench) -> None:
        if "scan" not in stages:
            raise InputError("no frequency has been read in every position")
        self.stages, self.sequence, self.bench = stages, sequence, bench
        self.scheme, self.scan = sequence.the_scheme, stages["scan"]
        self.frequency_hz = self.scan.readings.frequency_hz

    @cached_property
    @abstractmethod
    def scan_dbuv_m(self) -> Array: ...

    @cached_property
    @abstractmethod
    def noise_dbuv_m(self) -> Array | None:
        """What the ambient scan would stand for."""

    @abstractmethod
    def of(self, readings: Readings, line: limits.LimitLine | None = None) -> Array:
        """From other readings in the same positions."""

    @abstractmethod
    def along(self, line: limits.LimitLine) -> tuple[Array, Array | None]:
        """The scan's and the ambient's, at the rows of a line."""

    @abstractmethod
    def site_of(self, line: limits.LimitLine | None) -> tuple[float, bool]:
        """The distance, and whether there is a ground plane."""

    @property
    def by_interval(self) -> bool:
        """Whether the edges of an interval are judged."""
        return False

    def shown_at(self, rows: Array) -> dict[int, float]:
        """By row: the frequencies to print side by side."""
        shown_hz = self.scan.shown_apart_hz(self.frequency_hz[rows])
        return dict(zip(rows.tolist(), shown_hz.tolist(), strict=True))

    @cached_property
    def lines(self) -> list[limits.LimitLine]:
        if not (choice := self.sequence.limit):
            return []
        return choice.limit.lines(self.frequency_hz, self.sequence.site.distance)

    def rows_of(self, name: str) -> Array:
        """Where a stage that has only some of the scan's frequencies lies in it."""
        own_hz = self.stages[name].readings.frequency_hz
        rows = limits.nearest(self.frequency_hz, own_hz)
        if not np.array_equal(self.frequency_hz[rows], own_hz):
            raise InputError(f"the {name} readings must have the same frequencies as the scan")
        return rows

    @cached_property
    def _ambient_stage(self) -> Stage | None:
        stage = self.stages.get("ambient")
        if stage and not np.array_equal(stage.readings.frequency_hz, self.frequency_hz):
            raise InputError("the ambient readings must have the same frequencies as the scan")
        return stage

    @cached_property
    def raised_db(self) -> Array:
        """How far attenuation that was added after an overload raised the scan's floor."""
        before_db = self._ambient_stage.attenuation_db if self._ambient_stage else np.inf
        raised_db = np.maximum(np.subtract(self.scan.attenuation_db, before_db), 0)
        return np.broadcast_to(raised_db, self.frequency_hz.shape)

    @cached_property
    def _ambient_everywhere(self) -> Readings | None:
        """The ambient scan, as if it were read in every position."""
        if not (ambient := self._ambient_stage):
            return None
        everywhere_dbm = np.repeat(ambient.readings.level_dbm, len(self.scheme), axis=1)
        level_dbm = everywhere_dbm + self.raised_db[:, None, None]
        return Readings(self.frequency_hz, level_dbm, None, ambient.readings.channels)

    @cached_property
    def ambients(self) -> Ambients | None:
        """In dBm at the port."""
        if not (stage := self._ambient_stage):
            return None
        level_dbm = _first_position_dbm(stage)
        return Ambients(self.frequency_hz, level_dbm, self.scan.rbw_hz, read_alike(stage))

    @property
    def ambients_hz(self) -> list[float]:
        return self.ambients.lines_hz if self.ambients else []

    @cached_property
    def highest_dbm(self) -> Array:
        """At the port, of every sweep with the EUT on."""
        highest_dbm: Array = self.scan.readings.level_dbm.max(axis=(1, 2))
        for name in self.stages.keys() & {"earlier", "repeat"}:
            own_dbm = self.stages[name].readings.level_dbm.max(axis=(1, 2))
            np.maximum.at(highest_dbm, self.rows_of(name), own_dbm)
        return highest_dbm

    @cached_property
    def is_ambient(self) -> Array:
        """Where there is an ambient that no sweep stands clear of. Nothing there is the EUT's."""
        if not self.ambients:
            return np.zeros(len(self.frequency_hz), bool)
        return self.ambients.explain(self.highest_dbm)

    def of_the_eut(self, values: Array) -> Array:
        """The same, but NaN at the ambients, for whatever ranks lines."""
        return np.where(self.is_ambient, np.nan, values)

    @cached_property
    def drift_db(self) -> float | None:
        """The largest change of position 1 from start to end, at its strong peaks."""
        if not (repeat := self.stages.get("repeat")):
            return None
        rows = self.rows_of("repeat")
        before_dbm, after_dbm = _first_position_dbm(self.scan)[rows], _first_position_dbm(repeat)
        higher_dbm = np.maximum(before_dbm, after_dbm)
        ambient = self.stages.get("ambient")
        least_dbm = _first_position_dbm(ambient)[rows] + 15 if ambient else higher_dbm.max() - 20
        strong_dbm = np.where(higher_dbm > least_dbm, higher_dbm, np.nan)
        peaks = limits.highest_peaks(
            self.frequency_hz[rows], strong_dbm, 3 * self.scan.rbw_hz[rows], 20
        )
        change_db = (after_dbm - before_dbm)[peaks]
        return float(change_db[abs(change_db).argmax()]) if len(peaks) else None


def _first_position_dbm(stage: Stage) -> Array:
    return stage.readings.level_dbm[:, 0].max(axis=1)
