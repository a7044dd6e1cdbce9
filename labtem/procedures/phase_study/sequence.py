"""The sequence keys of the phase study."""

from typing import Annotated

import numpy as np
from pydantic import Field

from labtem.analysis.rotations import ORTHO
from labtem.analysis.schemes import EXACT_ONE_PORT, get_scheme
from labtem.config.fields import (
    Angle,
    Level,
    choice,
)
from labtem.config.sequence import Receiver, SpotSequence
from labtem.units import Array


class PhaseStudySequence(SpotSequence):
    scheme: Annotated[str, choice(*EXACT_ONE_PORT)] = "gtem-6"
    drive: Level
    drive2: Level
    phase_step: Annotated[Angle, Field(ge=1, le=180)] = 30.0
    receiver: Receiver = Receiver()
    check_vna: bool = True
    check_level: Level = -30.0
    phase_tolerance: Annotated[Angle, Field(gt=0)] = 2.0

    @property
    def phases_deg(self) -> dict[str, float]:
        """The second generator's phases, by their labels in the readings' keys."""
        return {f"{phase:g}": phase for phase in np.arange(0, 360, self.phase_step).tolist()}

    @property
    def rotations(self) -> Array:
        """The exact scheme's positions, and then any of P1, P2, P3 that it lacks."""
        own = get_scheme(self.scheme).rotations
        lacking = [p for p in ORTHO if not any(np.allclose(p, turn) for turn in own)]
        return np.array([*own, *lacking])
