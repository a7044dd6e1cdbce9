"""The sequence keys of the field verification."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.curve import Curve
from labtem.config.fields import (
    Decibels,
    FieldStrength,
    Length,
    Model,
    Share,
    Tolerance,
    table,
)
from labtem.config.sequence import SpotSequence
from labtem.formats.calibrations import (
    read_probe_factors,
)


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
