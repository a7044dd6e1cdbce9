"""The sequence keys of the immunity test."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from labtem.analysis.curve import Curve
from labtem.config.fields import (
    Duration,
    FieldStrength,
    Frequency,
    Model,
    Share,
    Tolerance,
    choice,
    table,
)
from labtem.config.sequence import Position, Positions, SpotSequence
from labtem.formats.calibrations import (
    read_forward_power,
)

OVER_RANGE = 9e37  # SCPI meters say 9.9E37, and 9.91E37 for "not a number"


class Modulation(Model):
    depth: Share = 0.8
    rate: Frequency = 1e3


class Monitor(Model):
    function: Annotated[str, choice("dc-volts", "ac-volts", "dc-amps", "ac-amps", "ohms", "hertz")]
    min: float
    max: float

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError("max must be above min")
        return self

    def accepts(self, value: float) -> bool:
        return abs(value) < OVER_RANGE and self.min <= value <= self.max


class Threshold(Model):
    range: Annotated[Tolerance, Field(ge=0, le=60)] = 20.0
    resolution: Annotated[Tolerance, Field(ge=0.1)] = 0.4


class ImmunitySequence(SpotSequence):
    field: FieldStrength
    dwell: Duration = 1.0
    reaction_time: Duration = 1.0
    modulation: Modulation = Modulation()
    positions: Annotated[Positions, Field(min_length=1)] = (Position(),)
    forward_power: Annotated[Curve, table(read_forward_power)] | None = None
    monitor: Monitor | None = None
    threshold: Threshold = Threshold()
