"""The sequence keys of the phase study."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.schemes import EXACT_ONE_PORT
from labtem.config.fields import (
    Angle,
    Level,
    choice,
)
from labtem.config.sequence import Receiver, SpotSequence


class PhaseStudySequence(SpotSequence):
    scheme: Annotated[str, choice(*EXACT_ONE_PORT)] = "gtem-6"
    drive: Level
    drive2: Level
    phase_step: Annotated[Angle, Field(ge=1, le=180)] = 30.0
    receiver: Receiver = Receiver()
    check_vna: bool = True
    check_level: Level = -30.0
    phase_tolerance: Annotated[Angle, Field(gt=0)] = 2.0
