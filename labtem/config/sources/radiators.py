"""The bench file's [horn] and [antenna] tables."""

from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from labtem.analysis.sources import antenna, horn
from labtem.analysis.uncertainty import Contribution, share
from labtem.config.fields import Frequency, Length, Tolerance, table
from labtem.config.sources.base import Source
from labtem.formats.gain_table import read_gain_table
from labtem.units import Array, hertz, where

_PROVEN_HORNS_HZ = (0.5e9, 10e9)


class Radiator(Source):
    radiates: ClassVar[bool] = True
    measured_from: ClassVar[str]

    distance: Length
    distance_uncertainty: Length = 0.01
    room_reflections: Tolerance = 0.5

    @model_validator(mode="after")
    def _can_be(self) -> Self:
        _ = self.physics
        return self

    @property
    def physics(self) -> horn.Horn | antenna.Antenna:
        raise NotImplementedError

    def gain_budget(self, frequency_hz: Array) -> list[Contribution]:
        raise NotImplementedError

    @property
    def preparation(self) -> str:
        return (
            f"Set up the {self.noun} with E vertical. It RADIATES INTO THE ROOM: use a shielded "
            "one, and let nobody stay in it while RF is on."
        )

    def instruction(self, subject: str) -> str:
        part = "centre" if subject == "probe" else "nearest face"
        return (
            f"Put the {subject} on the {self.noun}'s axis, with its {part} {self.distance:g} m "
            f"from {self.measured_from} in every position."
        )

    def budget(self, frequency_hz: Array) -> list[Contribution]:
        return [
            *self.gain_budget(frequency_hz),
            Contribution("Distance", self.distance_uncertainty / self.distance),
            share("Reflections in the room", self.room_reflections, "u-shaped"),
        ]

    def scope(self, frequency_hz: Array) -> list[str]:
        return [
            f"The {self.noun}'s field is that on its axis, {self.distance:g} m from "
            f"{self.measured_from}, in free space. It is weaker off the axis and further away."
        ]


class Horn(Radiator):
    noun: ClassVar[str] = "horn"
    facing: ClassVar[str] = "horn"
    measured_from: ClassVar[str] = "the aperture"

    width: Length
    height: Length
    h_plane_slant: Length
    e_plane_slant: Length
    band: tuple[Frequency, Frequency]  # in which its feed carries one mode
    gain_uncertainty: Tolerance = 0.5

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError("band must go from low to high")
        return self

    @cached_property
    def physics(self) -> horn.Horn:
        slants_m = self.h_plane_slant, self.e_plane_slant
        return horn.Horn(self.width, self.height, *slants_m, self.distance)

    def gain_budget(self, frequency_hz: Array) -> list[Contribution]:
        flare_db = max(map(self.physics.flare_doubt_db, frequency_hz.tolist()))
        return [
            share("Horn's calculated gain", self.gain_uncertainty),
            share("Phase of the flares", flare_db),
        ]

    @property
    def description(self) -> str:
        return (
            f"aperture {self.width:g} × {self.height:g} m, slant lengths {self.h_plane_slant:g} "
            f"and {self.e_plane_slant:g} m, at {self.distance:g} m"
        )

    def outside(self, frequency_hz: float) -> str | None:
        low_hz, high_hz = self.band
        if not low_hz * (1 - 1e-6) <= frequency_hz <= high_hz * (1 + 1e-6):
            return f"horn.band is {hertz(low_hz)} to {hertz(high_hz)}"
        return super().outside(frequency_hz)

    def warnings(self, frequency_hz: Array) -> list[str]:
        low_hz, high_hz = _PROVEN_HORNS_HZ
        beyond = (frequency_hz < low_hz) | (frequency_hz > high_hz)
        if "gain_uncertainty" in self.model_fields_set or not beyond.any():
            return []
        return [
            f"TN 1319 gives a horn's ±0.5 dB only from {hertz(low_hz)} to {hertz(high_hz)}; state "
            f"horn.gain_uncertainty for {where(frequency_hz, beyond)}."
        ]


class Antenna(Radiator):
    noun: ClassVar[str] = "antenna"
    facing: ClassVar[str] = "antenna"
    measured_from: ClassVar[str] = "the antenna's reference point"

    gain: Annotated[antenna.GainTable, table(read_gain_table)]
    gain_uncertainty: Tolerance
    size: Length | None = None

    @cached_property
    def physics(self) -> antenna.Antenna:
        return antenna.Antenna(self.gain, self.distance, self.size)

    def gain_budget(self, frequency_hz: Array) -> list[Contribution]:
        return [share("Antenna's measured gain", self.gain_uncertainty, "normal")]

    @property
    def description(self) -> str:
        name = self.gain.name.replace("\\", "/").rpartition("/")[2]
        return f"gain from {name}, at {self.distance:g} m"
