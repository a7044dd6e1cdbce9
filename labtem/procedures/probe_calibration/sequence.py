"""The sequence keys of the probe calibration."""

from typing import Annotated

from pydantic import Field

from labtem.config.fields import (
    Angle,
    Decibels,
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
    linearity_tolerance: Tolerance = 0.5
    isotropy_tolerance: Tolerance = 1.0
    field_tolerance: Tolerance = 1.0
    max_factor: Tolerance = 10.0
    max_cross_axis: Annotated[Decibels, Field(le=0)] = -15.0
    above_cutoff: bool = False

    @property
    def reference_hz(self) -> float:
        """For linearity and isotropy."""
        return self.reference_frequency or float(self.listed_hz[0])

    @property
    def asks_for_linearity(self) -> bool:
        return bool(self.linearity_fields) or "linearity_tolerance" in self.model_fields_set

    @property
    def asks_for_isotropy(self) -> bool:
        return not self.model_fields_set.isdisjoint({"isotropy_step", "isotropy_tolerance"})
