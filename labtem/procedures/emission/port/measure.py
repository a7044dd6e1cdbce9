"""The test at the port follows the emission test, but the board is turned in the cell's wall."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from labtem.procedures.emission.measure import ByChannel, Method
from labtem.procedures.emission.port.levels import PortLevels
from labtem.procedures.emission.port.sequence import PortSequence
from labtem.procedures.emission.preview import EmissionPreviewer
from labtem.runner.positioning import Pose
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import DBUV_AT_0_DBM, Array


def _instruction(angle_deg: float) -> str:
    words = "Clamp the board in the cell's wall, with the IC inside and its marked edge"
    if not angle_deg:
        return f"{words} toward the port."
    sense = "anticlockwise" if angle_deg > 0 else "clockwise"
    return f"{words} {abs(angle_deg):g}° {sense} from the port, as seen from outside."


class PortMethod(Method):
    _sequence: PortSequence
    levels = PortLevels

    def _poses(self) -> dict[int, Pose | None]:
        return dict.fromkeys(range(1, len(self._sequence.orientations) + 1))

    def _poses_as_begun(self, run: Run, steps: list[Step]) -> None:
        return None

    def _steps(
        self, stage: str, poses: Mapping[int, Pose | None], actions: ByChannel
    ) -> list[Step]:
        return [self._in_the_wall(step) for step in super()._steps(stage, poses, actions)]

    def _in_the_wall(self, step: Step) -> Step:
        """The board closes the cell, so it is in place for the ambient scan too."""
        angle_deg = self._sequence.orientations[step.key.position - 1]
        return replace(step, setup={"placement": _instruction(angle_deg)} | step.setup)

    def _check_field(self, ends_hz: Array) -> None:
        """No field is worked out."""


class PortPreviewer(EmissionPreviewer):
    quantity, unit = "Level at the port", "dBµV"
    caption = "The highest of the orientations so far. It decides no verdict."

    @property
    def _highest_counted(self) -> int:
        return 1

    def _shown_at_0_dbm(self, frequency_hz: Array) -> Array:
        return np.full(len(frequency_hz), DBUV_AT_0_DBM)
