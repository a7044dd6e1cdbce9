"""The sequence keys of the probe calibration."""

from typing import Annotated

from pydantic import Field

from labtem.config.fields import (
    Angle,
    FieldStrength,
    Frequency,
    Tolerance,
)
from labtem.config.sequence import SpotSequence


class ProbeCalibrationSequence(SpotSequence):
    field: FieldStrength
    linearity_fields: Annotated[tuple[FieldStrength, ...], Field(max_length=100)] = ()
    reference_frequency: Frequency | None = None
    isotropy_step: Annotated[Angle, Field(ge=2, le=120)] = 30.0
    repeat_tolerance: Tolerance = 0.2
    above_cutoff: bool = False

    @property
    def reference_hz(self) -> float:
        """For linearity and isotropy."""
        return self.reference_frequency or float(self.listed_hz[0])
