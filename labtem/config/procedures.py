"""The sequences of the procedures other than emission."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.curve import Curve
from labtem.analysis.schemes import EXACT_ONE_PORT
from labtem.config.fields import (
    Angle,
    Decibels,
    FieldStrength,
    Frequency,
    Length,
    Level,
    Model,
    Share,
    Tolerance,
    choice,
    table,
)
from labtem.config.sequence import Receiver, Sequence, SpotSequence
from labtem.formats.calibrations import (
    read_probe_factors,
)


class SurveySequence(Sequence):
    stop: Frequency
    points: Annotated[int, Field(ge=16, le=16001)] = 2000
    drive: Level = -10.0
    if_bandwidth: Frequency = 1e3
    resonance_depth: Tolerance = 0.2
    max_vswr: Annotated[float, Field(gt=1)] | None = None


class TransitionsSequence(SpotSequence):
    shift: Length
    alike: bool = False
    drive: Level = 0.0
    if_bandwidth: Frequency = 10.0


class Area(Model):
    width: Annotated[Length, Field(le=6)]
    height: Annotated[Length, Field(le=6)]
    grid: Annotated[Length, Field(ge=0.05)] = 0.5


class Criteria(Model):
    deviation: Tolerance = 2.61
    secondary: Decibels = -6.0
    share_of_points: Annotated[Share, Field(gt=0)] = 0.75
    relaxed_deviation: Tolerance = 4.34
    relaxed_secondary: Decibels = -2.0
    share_of_frequencies: Share = 0.05


class FieldVerificationSequence(SpotSequence):
    field: FieldStrength
    area: Area
    criteria: Criteria = Criteria()
    probe_factors: Annotated[Curve, table(read_probe_factors)] | None = None


class PhaseStudySequence(SpotSequence):
    scheme: Annotated[str, choice(*EXACT_ONE_PORT)] = "gtem-6"
    drive: Level
    drive2: Level
    phase_step: Annotated[Angle, Field(ge=1, le=180)] = 30.0
    receiver: Receiver = Receiver()
    check_vna: bool = True
    check_level: Level = -30.0
    phase_tolerance: Annotated[Angle, Field(gt=0)] = 2.0
