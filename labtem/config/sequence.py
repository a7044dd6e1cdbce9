"""What all sequence files share: the EUT, the frequencies and the receiver."""

import math
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from labtem.analysis.limits import DETECTORS
from labtem.analysis.rotations import FACES, orientation
from labtem.config.fields import (
    Angle,
    Duration,
    Frequency,
    Length,
    Model,
    Share,
    Text,
    Tolerance,
    choice,
)
from labtem.config.report import Item, Report
from labtem.units import Array, hertz

DEFAULT_PROCEDURE = "emission"
MOST_POINTS = 2_000_000
MOST_LISTED = 10_000
MOST_POSITIONS = 200
# CISPR 16-1-1: start, stop and RBW in Hz.
CISPR_BANDS = {
    "a": (9e3, 150e3, 200.0),
    "b": (150e3, 30e6, 9e3),
    "c": (30e6, 300e6, 120e3),
    "d": (300e6, 1e9, 120e3),
    "e": (1e9, 18e9, 1e6),
}


def cispr_rbw_hz(frequency_hz: float) -> float:
    """1 GHz itself still belongs to band D."""
    bands = CISPR_BANDS.values()
    return 120e3 if frequency_hz == 1e9 else next((r for _, s, r in bands if frequency_hz < s), 1e6)


class Eut(Item):
    size: tuple[Length, Length, Length] | None = None  # along x′, y′, z′

    @property
    def radius_m(self) -> float | None:
        return math.hypot(*self.size) / 2 if self.size else None


class Position(Model):
    up: Annotated[str, choice(*FACES)] = "top"
    toward_port: Annotated[str, choice(*FACES)] = "front"
    tilt: Angle = 0.0
    turn: Angle = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.rotation()
        return self

    def rotation(self) -> Array:
        return orientation(self.up, self.toward_port, self.tilt, self.turn)


Positions = Annotated[tuple[Position, ...], Field(max_length=MOST_POSITIONS)]


class Band(Model):
    """A range to sweep, or with `step` or `step_ratio`, a list of frequencies."""

    cispr: Annotated[str, choice(*CISPR_BANDS)] | None = None
    start: Frequency | None = None
    stop: Frequency | None = None
    rbw: Frequency | None = None
    step: Frequency | None = None
    step_ratio: Annotated[Share, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _has_range(self) -> Self:
        if not self.cispr and not (self.start and self.stop):
            raise ValueError("give start and stop, or a CISPR band's letter as `cispr`")
        start, stop = self.range_hz
        if stop <= start:
            raise ValueError(f"stop ({hertz(stop)}) must be above start ({hertz(start)})")
        if self.step and self.step_ratio:
            raise ValueError("give step or step_ratio, not both")
        if self._steps() > MOST_LISTED:
            raise ValueError(
                f"{self._steps():,.0f} steps are over the limit of {MOST_LISTED:,}; check the units"
            )
        return self

    @property
    def range_hz(self) -> tuple[float, float]:
        start, stop, _ = CISPR_BANDS.get(self.cispr or "", (0, 0, 0))
        return self.start or start, self.stop or stop

    def _steps(self) -> float:
        start, stop = self.range_hz
        if self.step_ratio:
            return math.log(stop / start) / math.log1p(self.step_ratio)
        return (stop - start) / self.step if self.step else 0

    def listed_hz(self) -> Array:
        """A ratio's last step is shortened to end on `stop`."""
        start, stop = self.range_hz
        index = np.arange(int(self._steps() + 1e-9) + 1)
        if self.step_ratio:
            return np.append(start * (1 + self.step_ratio) ** index, stop).round()
        return start + self.step * index if self.step else np.zeros(0)

    def swept(self, rbw_hz: float | None) -> list[tuple[float, float, float]]:
        """Start, stop and RBW. With no RBW given, the range is cut where CISPR's changes."""
        if self.step or self.step_ratio:
            return []
        start, stop = self.range_hz
        if rbw := self.rbw or (None if self.cispr else rbw_hz):
            return [(start, stop, rbw)]
        edges = [start, *(edge for edge in (150e3, 30e6, 1e9) if start < edge < stop), stop]
        return [(a, b, cispr_rbw_hz((a + b) / 2)) for a, b in pairwise(edges)]


class Receiver(Model):
    rbw: Frequency | None = None
    detector: Annotated[str, choice(*DETECTORS)] = "peak"
    sweeps: Annotated[int, Field(ge=1, le=10_000)] = 1
    dwell: Duration | None = None
    attenuation: Tolerance = 10.0
    preamplifier: bool = False
    if_bandwidth: Frequency = 100.0


class Simulation(Model):
    """The files that --simulate uses: beside the sequence, or else among the shipped ones."""

    bench: str | None = None
    world: str | None = None


class Sequence(Model):
    version: Literal[1] = 1
    procedure: str = DEFAULT_PROCEDURE
    title: Text = ""
    eut: Eut = Eut()
    report: Report = Report()
    frequencies: Annotated[tuple[Frequency, ...], Field(max_length=MOST_LISTED)] = ()
    bands: Annotated[tuple[Band, ...], Field(max_length=100)] = ()
    simulation: Simulation = Simulation()

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        values, counts = np.unique(self.frequencies, return_counts=True)
        if (counts > 1).any():
            raise ValueError(f"frequencies lists {hertz(values[counts.argmax()])} twice")
        if len(self.listed_hz) > MOST_LISTED:
            raise ValueError(f"there are more than the limit of {MOST_LISTED:,} listed frequencies")
        return self

    @cached_property
    def listed_hz(self) -> Array:
        return np.unique(np.concatenate([self.frequencies, *(b.listed_hz() for b in self.bands)]))

    @property
    def span_hz(self) -> tuple[float, float]:
        """The lowest and highest frequency; all that there can be, if it names none."""
        ends_hz = [*self.frequencies, *(end for band in self.bands for end in band.range_hz)]
        return min(ends_hz, default=1.0), max(ends_hz, default=200e9)

    def index_of(self, frequency_hz: float) -> int:
        """Where a reading's frequency stands in `listed_hz`."""
        return int(abs(self.listed_hz - frequency_hz).argmin())


class SpotSequence(Sequence):
    """A sequence that works at single frequencies only."""

    @model_validator(mode="after")
    def _listed(self) -> Self:
        if any(band.swept(None) for band in self.bands):
            raise ValueError("this procedure steps through frequencies; give each band a step")
        if not len(self.listed_hz):
            raise ValueError("give `frequencies`, or [[bands]] with a step")
        return self
