"""The sequences of the procedures other than emission."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.schemes import EXACT_ONE_PORT
from labtem.config.fields import (
    Angle,
    Frequency,
    Length,
    Level,
    Tolerance,
    choice,
)
from labtem.config.sequence import Receiver, Sequence, SpotSequence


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


class PhaseStudySequence(SpotSequence):
    scheme: Annotated[str, choice(*EXACT_ONE_PORT)] = "gtem-6"
    drive: Level
    drive2: Level
    phase_step: Annotated[Angle, Field(ge=1, le=180)] = 30.0
    receiver: Receiver = Receiver()
    check_vna: bool = True
    check_level: Level = -30.0
    phase_tolerance: Annotated[Angle, Field(gt=0)] = 2.0
