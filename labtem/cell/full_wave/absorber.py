"""Lossy dielectrics, flat or cut into pyramids."""

import math
from dataclasses import dataclass

from labtem.errors import InputError
from labtem.units import ETA_OHM, LIGHT_M_S

_SLICES_OF_A_PYRAMID = 4


@dataclass(frozen=True)
class Material:
    """Ngu's equation 3.1. A Debye pole is a step in permittivity and a relaxation time in s."""

    permittivity: float = 1.0
    conductivity_s_m: float = 0.0
    debye: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        rest = [self.conductivity_s_m, *(value for pole in self.debye for value in pole)]
        if not (1 <= self.permittivity < math.inf and all(0 <= v < math.inf for v in rest)):
            raise InputError(
                "an absorber needs a permittivity of at least 1, and no negative conductivity "
                "or Debye constant"
            )

    def relative_permittivity(self, k: float) -> complex:
        """At the wavenumber k, in rad/m."""
        poles = sum(step / (1 + 1j * k * LIGHT_M_S * time_s) for step, time_s in self.debye)
        return self.permittivity + poles + self.conductivity_s_m * ETA_OHM / (1j * k)


@dataclass(frozen=True)
class Slab:
    """An even stretch of absorber, of which the share `fill` is material and the rest is air."""

    back_z_m: float
    front_z_m: float
    material: Material
    fill: float

    def across(self, k: float) -> complex:
        """The permittivity to Ex and Ey: Maxwell Garnett's, for rods along z."""
        bulk, fill = self.material.relative_permittivity(k), self.fill
        return 1 + 2 * fill * (bulk - 1) / (1 + fill + (1 - fill) * bulk)

    def along(self, k: float) -> complex:
        return 1 + self.fill * (self.material.relative_permittivity(k) - 1)


@dataclass(frozen=True)
class Layer:
    """Pyramids point at the port, and their pitch is taken as small against the wavelength."""

    thickness_m: float
    material: Material = Material()
    pyramids: bool = False

    def __post_init__(self) -> None:
        if not self.thickness_m > 0:
            raise InputError("an absorber's layer needs a thickness above zero")

    def slabs(self, back_z_m: float) -> list[Slab]:
        if self.material == Material():
            return []
        count = _SLICES_OF_A_PYRAMID if self.pyramids else 1
        step_m = self.thickness_m / count
        return [
            Slab(
                back_z_m + i * step_m,
                back_z_m + (i + 1) * step_m,
                self.material,
                ((count - i) ** 3 - (count - i - 1) ** 3) / (3 * count**2) if self.pyramids else 1,
            )
            for i in range(count)
        ]
