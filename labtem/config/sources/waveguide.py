"""The bench file's [waveguide] table."""

from functools import cached_property
from typing import ClassVar, Self

from pydantic import model_validator

from labtem.analysis.sources import waveguide
from labtem.analysis.uncertainty import Contribution, share
from labtem.config.fields import Length, Tolerance
from labtem.config.sources.base import Source
from labtem.units import ETA_OHM, Array, to_db, where

_USUAL_BAND = (1.2, 1.92)  # over the cutoff; the standard guides' bands lie within it


class Waveguide(Source):
    noun: ClassVar[str] = "waveguide"

    width: Length
    height: Length
    length: Length
    size_uncertainty: Length = 0.001
    standing_waves: Tolerance = 2.0  # TN 1319's, where no flat probe has been used to map them

    @model_validator(mode="after")
    def _can_be(self) -> Self:
        _ = self.physics
        return self

    @cached_property
    def physics(self) -> waveguide.Waveguide:
        return waveguide.Waveguide(self.width, self.height, self.length)

    @property
    def description(self) -> str:
        return f"TE10 in {self.width:g} × {self.height:g} m, {self.length:g} m long"

    @property
    def preparation(self) -> str:
        return (
            "Set up the waveguide with its broad walls level, so that E is vertical. The port is "
            "the end that is fed; the other needs its matched load."
        )

    def instruction(self, subject: str) -> str:
        return f"Put the {subject} at the centre of the waveguide."

    def budget(self, frequency_hz: Array) -> list[Contribution]:
        by_width = self.physics.width_sensitivity(float(frequency_hz.min()))
        return [
            Contribution("Guide width", self.size_uncertainty / self.width, sensitivity=by_width),
            Contribution("Guide height", self.size_uncertainty / self.height, sensitivity=0.5),
            share("Standing waves", self.standing_waves, "u-shaped"),
        ]

    def scope(self, frequency_hz: Array) -> list[str]:
        ends_hz = frequency_hz.max(), frequency_hz.min()
        ohms = [self.physics.wave_impedance_ohm(float(hz)) for hz in ends_hz]
        impedance = " to ".join(dict.fromkeys(f"{ohm:.0f}" for ohm in ohms))
        weaker = " to ".join(dict.fromkeys(f"{to_db(ohm / ETA_OHM):.1f}" for ohm in ohms))
        return [
            f"The field is E at the centre of the waveguide, as an E-field probe reads it. E/H is "
            f"{impedance} Ω there, not 377 Ω, so an H-field probe would read {weaker} dB less "
            "than in a plane wave of that E."
        ]

    def warnings(self, frequency_hz: Array) -> list[str]:
        low, high = _USUAL_BAND
        over_cutoff = frequency_hz / self.physics.cutoff_hz
        near_next = frequency_hz > high / 2 * self.physics.next_cutoff_hz
        if not (near := (over_cutoff < low) | near_next).any():
            return []
        return [
            "Near a cutoff of the waveguide, a load matches poorly and higher modes die away "
            f"slowly: {where(frequency_hz, near)}."
        ]
