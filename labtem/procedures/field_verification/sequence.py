"""The sequence keys of the field verification."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr

from labtem.analysis.curve import Curve
from labtem.config.fields import (
    Decibels,
    FieldStrength,
    Length,
    Model,
    Share,
    Tolerance,
    table,
)
from labtem.config.sequence import SpotSequence
from labtem.formats.calibrations import (
    read_probe_factors,
)
from labtem.procedures.field_verification.uniformity import grid_m
from labtem.units import Array, from_db


class Area(Model):
    width: Annotated[Length, Field(le=6)]
    height: Annotated[Length, Field(le=6)]
    grid: Annotated[Length, Field(ge=0.05)] = 0.5


class Criteria(Model):
    deviation: Tolerance = 2.61
    secondary: Decibels = -6.0
    share_of_points: Annotated[Share, Field(gt=0)] = 0.75
    relaxed_deviation: Tolerance = 4.34
    relaxed_secondary: Decibels = -2.0
    share_of_frequencies: Share = 0.05


class FieldVerificationSequence(SpotSequence):
    field: FieldStrength
    area: Area
    criteria: Criteria = Criteria()
    e0_tolerance: Tolerance = 2.0
    field_tolerance: Tolerance = 1.0
    probe_factors: Annotated[Curve, table(read_probe_factors)] | None = None
    fine_steps: bool = True
    _added_hz: tuple[float, ...] = PrivateAttr(())

    def with_added(self, added_hz: list[float]) -> Self:
        """With more frequencies, which need meet only the relaxed criteria."""
        finer = self.model_copy(update={"frequencies": (*self.frequencies, *added_hz)})
        vars(finer).pop("listed_hz", None)
        finer._added_hz = tuple(added_hz)
        return finer

    @property
    def is_added(self) -> Array:
        return np.isin(self.listed_hz, self._added_hz)

    @property
    def grid_m(self) -> list[tuple[float, float]]:
        """Each point's offset from the test point, across and up."""
        return grid_m(self.area.width, self.area.height, self.area.grid)

    @property
    def relaxed_frequencies(self) -> int:
        """How many may meet only the relaxed criteria."""
        return int(self.criteria.share_of_frequencies * np.sum(~self.is_added) + 1e-9)

    def probe_scale(self) -> Array:
        """(frequencies, 3): what each axis's reading must be multiplied by."""
        if not self.probe_factors:
            return np.ones((len(self.listed_hz), 3))
        return from_db(self.probe_factors.at(self.listed_hz).T)
