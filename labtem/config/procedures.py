"""The sequences of the procedures other than emission."""

from typing import Annotated

from pydantic import Field

from labtem.config.fields import (
    Frequency,
    Length,
    Level,
    Tolerance,
)
from labtem.config.sequence import Sequence, SpotSequence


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
