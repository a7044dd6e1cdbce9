"""The self-check's sequence keys."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.schemes import EXACT_ONE_PORT, get_scheme
from labtem.config.bench import Bench
from labtem.config.fields import (
    Frequency,
    Level,
    Model,
    Reflection,
    Tolerance,
    choice,
    table,
)
from labtem.config.sequence import Receiver, SpotSequence
from labtem.formats.calibrations import (
    Certificate,
    read_certificate,
)
from labtem.procedures.self_check.control import Criteria
from labtem.runner.positioning import Pose, motor_poses


class Tolerances(Model):
    level: Tolerance = 1.5
    floor: Tolerance = 3.0
    repeat: Tolerance = 0.5
    reflection: Reflection = 0.1


class SelfCheckSequence(SpotSequence):
    scheme: Annotated[str, choice("iec-3", *EXACT_ONE_PORT)] = "gtem-6"
    drive: Level | None = None
    search: Frequency = 100e3
    receiver: Receiver = Receiver()
    tolerances: Tolerances = Tolerances()
    chart_nights: Annotated[int, Field(ge=8, le=365)] = 20
    certificate: Annotated[Certificate, table(read_certificate)] | None = None

    @property
    def criteria(self) -> Criteria:
        given = self.tolerances
        return Criteria(given.level, given.floor, given.repeat, given.reflection, self.chart_nights)

    def poses(self, bench: Bench) -> dict[int, Pose]:
        """The scheme's positions that the motors reach, since nobody is there at night."""
        return motor_poses(get_scheme(self.scheme).rotations, bench.motors) or {1: Pose()}
