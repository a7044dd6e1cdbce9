"""The self-check's sequence keys."""

from typing import Annotated

from pydantic import Field

from labtem.analysis.schemes import EXACT_ONE_PORT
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
