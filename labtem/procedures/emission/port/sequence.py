"""The sequence of an emission test at the port."""

from typing import Annotated

import numpy as np
from pydantic import Field

from labtem.analysis.rotations import Y, rotation
from labtem.analysis.schemes import Scheme
from labtem.config.fields import Angle
from labtem.config.review.keys import is_given
from labtem.config.sequence import MOST_POSITIONS
from labtem.procedures.emission.sequence import EmissionSequence

_OF_A_FIELD = ("scheme", "positions", "two_port", "tilt", "phase", "drive", "site", "limit.field")
_NO_QUARTER_TURN = (
    "No two orientations are a quarter turn apart, as IEC 61967-2 has them, so a current loop "
    "that lies across the cell can be missed."
)


class PortSequence(EmissionSequence):
    """`orientations` are the board's turns in the cell's wall."""

    orientations: Annotated[tuple[Angle, ...], Field(min_length=1, max_length=MOST_POSITIONS)] = (
        0.0,
        90.0,
    )

    def _check_what_is_judged(self) -> None:
        if given := [key for key in _OF_A_FIELD if is_given(self, key)]:
            raise ValueError(f"`{given[0]}` is for a field at a test site, not a level at the port")
        if self.limit and not self.limit.limit.at_port:
            raise ValueError(
                f"{self.limit.limit.name} limits a field in dBµV/m; a level at the port needs a "
                "table of your own, with a column limit_dbuv"
            )

    @property
    def has_quarter_turn(self) -> bool:
        apart_deg = np.subtract.outer(self.orientations, self.orientations) % 180
        return bool(np.isclose(apart_deg, 90).any())

    @property
    def blind_spots(self) -> list[str]:
        return [] if self.has_quarter_turn else [_NO_QUARTER_TURN]

    @property
    def the_scheme(self) -> Scheme:
        rotations = np.array([rotation(Y, angle) for angle in self.orientations])
        return Scheme("the test at the port", rotations, phase="none")
