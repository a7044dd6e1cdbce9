"""What makes the field in place of a cell: a guide, a horn or an antenna.

Each gives `v_m`, the RMS field for 1 W of net power, at a distance that a guide has no use for.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

_LIGHT_M_S = 299_792_458.0
_MU_H_M = 4e-7 * np.pi
_FREE_SPACE_OHM = _MU_H_M * _LIGHT_M_S
_MIDDLES = (np.arange(64) + 0.5) / 64 - 0.5  # of equal strips across an opening


class SourceSpec(BaseModel):
    """The world file's [field_source]: how the real one differs from the bench file's.

    `echo` is a second wave, from a guide's load or a wall, which travels `echo_path_m` further.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    gain_error_db: Annotated[float, Field(ge=-200, le=200)] = 0.0
    distance_error_m: Annotated[float, Field(ge=0)] = 0.0
    echo: Annotated[float, Field(ge=0, lt=1)] = 0.005
    echo_path_m: Annotated[float, Field(ge=0)] = 3.0


@dataclass(frozen=True)
class Guide:
    width_m: float
    height_m: float

    def wavenumber(self, frequency_hz: float) -> float:
        free = 2 * np.pi * frequency_hz / _LIGHT_M_S
        return float(np.sqrt(max(free**2 - (np.pi / self.width_m) ** 2, 0)))

    def v_m(self, frequency_hz: float, distance_m: float) -> float:
        """From the power that Poynting's vector carries through the section, for 1 V/m."""
        if not (beta := self.wavenumber(frequency_hz)):
            return 0.0
        electric = np.cos(np.pi * _MIDDLES)
        magnetic = beta * electric / (2 * np.pi * frequency_hz * _MU_H_M)  # by Faraday's law
        return float((np.mean(electric * magnetic) * self.width_m * self.height_m) ** -0.5)


class _InFreeSpace:
    def wavenumber(self, frequency_hz: float) -> float:
        return 2 * np.pi * frequency_hz / _LIGHT_M_S


@dataclass(frozen=True)
class Horn(_InFreeSpace):
    """A slant is from a flare's apex to the edge of the aperture."""

    width_m: float
    height_m: float
    h_slant_m: float
    e_slant_m: float

    def v_m(self, frequency_hz: float, distance_m: float) -> float:
        """Huygens sources over the aperture, each at its exact distance from apex and probe."""
        k = self.wavenumber(frequency_hz)
        x, y = np.meshgrid(_MIDDLES * self.width_m, _MIDDLES * self.height_m)
        patch_m2 = self.width_m * self.height_m / x.size
        size = np.cos(np.pi * x / self.width_m)
        watts = np.sum(size**2) * patch_m2 / _FREE_SPACE_OHM
        from_apexes = np.sqrt(self.h_slant_m**2 - self.width_m**2 / 4 + x**2)
        from_apexes += np.sqrt(self.e_slant_m**2 - self.height_m**2 / 4 + y**2)
        to_probe = np.sqrt(distance_m**2 + x**2 + y**2)
        obliquity = (1 + distance_m / to_probe) / 2
        waves = size * obliquity * np.exp(-1j * k * (from_apexes + to_probe)) / to_probe
        return float(k / (2 * np.pi) * abs(waves.sum()) * patch_m2 / np.sqrt(watts))


@dataclass(frozen=True)
class Aerial(_InFreeSpace):
    """Known only by its gain, which stays level beyond the listed frequencies."""

    frequency_hz: tuple[float, ...]
    gain_dbi: tuple[float, ...]

    def v_m(self, frequency_hz: float, distance_m: float) -> float:
        gain = 10 ** (np.interp(frequency_hz, self.frequency_hz, self.gain_dbi) / 10)
        watts_m2 = gain / (4 * np.pi * distance_m**2)
        return float(np.sqrt(watts_m2 * _FREE_SPACE_OHM))


FieldSource = Guide | Horn | Aerial


@lru_cache(maxsize=64)
def field_v_m(
    source: FieldSource, spec: SourceSpec, frequency_hz: float, distance_m: float
) -> float:
    """For 1 W of net power. In a guide, the echo is power that the load gave back."""
    direct = source.v_m(frequency_hz, distance_m + spec.distance_error_m)
    if isinstance(source, Guide):
        direct /= np.sqrt(1 - spec.echo**2)
    echo = spec.echo * np.exp(-1j * source.wavenumber(frequency_hz) * spec.echo_path_m)
    return float(direct * abs(1 + echo) * 10 ** (spec.gain_error_db / 20))
