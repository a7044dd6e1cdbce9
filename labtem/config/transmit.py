"""The bench file's [transmit] table: amplifier, sensors and ratings."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from labtem.config.fields import (
    Decibels,
    FieldStrength,
    Frequency,
    Length,
    Level,
    Model,
    Reflection,
    Share,
    capitals,
    choice,
)
from labtem.config.paths import Corrections
from labtem.config.report import Calibrated


class Sensor(Model):
    """`corrections` lie between the cell's input and the sensor: the coupler and any pad."""

    meter: Annotated[str, choice("meter", "meter2")] = "meter"
    channel: Annotated[str, BeforeValidator(capitals)] = "1"
    corrections: Annotated[Corrections, Field(min_length=1)]
    floor: Level | None = None  # the least that it can measure, at its own connector


class Ratings(Model):
    amplifier_input: Level
    amplifier_output: Level  # its 1 dB compression point
    sensor: Level
    termination: Level
    field: FieldStrength


class FieldBudget(Model):
    """The defaults are those of TN 1319, section 7."""

    power: Share = 0.03
    impedance: Share = 0.03
    distance: Share = 0.01
    uniformity: Share = 0.06


class Transmit(Model):
    amplifier: Calibrated | None = None
    amplifier_gain: Decibels  # the most that it has
    least_gain: Decibels | None = None
    ratings: Ratings
    forward: Sensor | None = None
    reflected: Sensor | None = None
    voltage_up_to: Frequency | None = None
    distance: Length | None = None
    max_reflection: Reflection = 0.2
    uncertainty: FieldBudget = FieldBudget()

    @model_validator(mode="after")
    def _has_sensors(self) -> Self:
        if bool(self.forward) != bool(self.reflected) or not (self.forward or self.voltage_up_to):
            raise ValueError("give both the forward and the reflected sensor, or voltage_up_to")
        return self

    @model_validator(mode="after")
    def _gains_are_ordered(self) -> Self:
        if self.least_gain is not None and self.least_gain > self.amplifier_gain:
            raise ValueError("least_gain is over amplifier_gain, which is the most gain")
        return self
