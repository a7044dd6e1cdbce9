"""The sequence keys of the survey."""

from typing import Annotated

from pydantic import Field

from labtem.config.fields import (
    Frequency,
    Level,
    Tolerance,
)
from labtem.config.sequence import Sequence


class SurveySequence(Sequence):
    stop: Frequency
    points: Annotated[int, Field(ge=16, le=16001)] = 2000
    drive: Level = -10.0
    if_bandwidth: Frequency = 1e3
    resonance_depth: Tolerance = 0.2
    max_vswr: Annotated[float, Field(gt=1)] | None = None
