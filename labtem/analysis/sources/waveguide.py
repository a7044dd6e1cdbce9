"""The TE10 wave at the centre of a matched rectangular guide (TN 1319, appendix A, section 2.2)."""

import math
from dataclasses import dataclass

from labtem.errors import InputError
from labtem.units import ETA_OHM, LIGHT_M_S, hertz

_LEAST_WAVELENGTHS = 2


@dataclass(frozen=True)
class Waveguide:
    """Inside dimensions. E lies along the height."""

    width_m: float
    height_m: float
    length_m: float

    def __post_init__(self) -> None:
        if self.height_m >= self.width_m:
            raise InputError("a guide's height, which lies along E, must be less than its width")

    @property
    def cutoff_hz(self) -> float:
        return LIGHT_M_S / (2 * self.width_m)

    @property
    def next_cutoff_hz(self) -> float:
        """That of TE20, or of TE01 in a guide that is over half as high as it is wide."""
        return LIGHT_M_S / max(self.width_m, 2 * self.height_m)

    def _dispersion(self, frequency_hz: float) -> float:
        """The wavelength in free space over that in the guide."""
        return math.sqrt(1 - (self.cutoff_hz / frequency_hz) ** 2)

    def wavelength_m(self, frequency_hz: float) -> float:
        return LIGHT_M_S / frequency_hz / self._dispersion(frequency_hz)

    def wave_impedance_ohm(self, frequency_hz: float) -> float:
        """E over H."""
        return ETA_OHM / self._dispersion(frequency_hz)

    def e0(self, frequency_hz: float) -> float:
        area_m2 = self.width_m * self.height_m
        return math.sqrt(2 * self.wave_impedance_ohm(frequency_hz) / area_m2)

    def width_sensitivity(self, frequency_hz: float) -> float:
        """|∂ln E/∂ln a|. The width also sets the cutoff, so this grows without end toward it."""
        return 0.5 / self._dispersion(frequency_hz) ** 2

    def outside(self, frequency_hz: float) -> str | None:
        if not self.cutoff_hz < frequency_hz < self.next_cutoff_hz:
            return (
                f"it carries TE10 alone only between {hertz(self.cutoff_hz, 5)} and "
                f"{hertz(self.next_cutoff_hz, 5)}"
            )
        if self.length_m < (least_m := _LEAST_WAVELENGTHS * self.wavelength_m(frequency_hz)):
            return (
                f"it is {self.length_m:g} m long, and needs two guide wavelengths, which are "
                f"{least_m:.3g} m there"
            )
        return None
