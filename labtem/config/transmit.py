"""The bench file's [transmit] table: amplifier, sensors and ratings."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from labtem.analysis.curve import Curve
from labtem.config.fields import (
    Decibels,
    FieldStrength,
    Frequency,
    Length,
    Level,
    Model,
    Reflection,
    Share,
    Tolerance,
    capitals,
    choice,
    table,
)
from labtem.config.paths import Corrections
from labtem.config.report import Calibrated
from labtem.formats.calibrations import read_probe_factors

USUAL_FLATNESS_DB = 4.0  # ±2 dB, for an amplifier whose least gain is not stated


class Sensor(Model):
    """`corrections` lie between the cell's input and the sensor: the coupler and any pad."""

    meter: Annotated[str, choice("meter", "meter2")] = "meter"
    channel: Annotated[str, BeforeValidator(capitals)] = "1"
    corrections: Annotated[Corrections, Field(min_length=1)]
    floor: Level | None = None  # the least that it can measure, at its own connector


class Ratings(Model):
    amplifier_input: Level | None = None
    amplifier_output: Level | None = None  # its 1 dB compression point
    sensor: Level | None = None
    analyser: Level | None = None  # at its own input
    termination: Level
    field: FieldStrength


class FieldBudget(Model):
    """The defaults are those of TN 1319, section 7."""

    power: Share = 0.03
    impedance: Share = 0.03
    distance: Share = 0.01
    uniformity: Share = 0.06


class Accuracy(Model):
    """Half-widths for the field's uncertainty. The defaults suit inexpensive instruments."""

    generator: Tolerance = 1.0
    analyser: Tolerance = 1.5
    probe: Tolerance = 1.5
    mismatch: Tolerance = 0.5
    drift: Tolerance = 0.5  # since a calibration


class Transmit(Model):
    level_by: Annotated[str, choice("meters", "analyser", "probe", "gain")] = "meters"
    amplifier: Calibrated | None = None
    amplifier_gain: Decibels  # the most that it has; 0 dB with none
    least_gain: Decibels | None = None
    feed: Corrections = ()
    ratings: Ratings
    forward: Sensor | None = None
    reflected: Sensor | None = None
    voltage_up_to: Frequency | None = None
    probe_factors: Annotated[Curve, table(read_probe_factors)] | None = None
    probe_floor: FieldStrength = 0.5
    distance: Length | None = None
    max_reflection: Reflection = 0.2
    uncertainty: FieldBudget = FieldBudget()
    accuracy: Accuracy = Accuracy()

    @property
    def has_meters(self) -> bool:
        return bool(self.forward or self.voltage_up_to)

    @property
    def has_amplifier(self) -> bool:
        return self.amplifier_gain > 0

    @property
    def gains_db(self) -> tuple[float, float]:
        """The least and the most."""
        if self.least_gain is not None:
            return self.least_gain, self.amplifier_gain
        is_straight = not (self.has_amplifier or self.has_meters)
        return self.amplifier_gain - (0 if is_straight else USUAL_FLATNESS_DB), self.amplifier_gain

    @model_validator(mode="after")
    def _has_sensors(self) -> Self:
        lacks_meters = self.level_by == "meters" and not self.has_meters
        if bool(self.forward) != bool(self.reflected) or lacks_meters:
            raise ValueError(
                "give both the forward and the reflected sensor, or voltage_up_to; with no meters, "
                'give level_by = "analyser", "probe" or "gain"'
            )
        if self.feed and self.has_meters:
            raise ValueError("with meters, count the feed's loss in least_gain, and leave feed out")
        return self

    @model_validator(mode="after")
    def _has_ratings(self) -> Self:
        needed = ["amplifier_input", "amplifier_output"] if self.has_amplifier else []
        needed += ["sensor"] if self.forward else []
        needed += ["analyser"] if self.level_by == "analyser" else []
        if missing := [name for name in needed if getattr(self.ratings, name) is None]:
            raise ValueError(f"ratings needs {' and '.join(missing)}")
        return self

    @model_validator(mode="after")
    def _gains_are_ordered(self) -> Self:
        if self.least_gain is not None and self.least_gain > self.amplifier_gain:
            raise ValueError("least_gain is over amplifier_gain, which is the most gain")
        if self.level_by == "gain" and self.has_amplifier and self.least_gain is None:
            raise ValueError(
                'level_by = "gain" needs least_gain too: the field is worked out from the middle '
                "of the two gains, and its uncertainty from their difference"
            )
        return self
