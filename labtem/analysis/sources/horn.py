"""A pyramidal horn's gain on its axis, near zone included (TN 1319, appendix A, section 2.4)."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from labtem.analysis.sources.antenna import e0_on_axis
from labtem.errors import InputError
from labtem.units import LIGHT_M_S, Array, to_db

MOST_ALPHA, MOST_BETA = 7.6, 4.8  # where the two planes have lost 5 and 6 dB
# Half-power widths of a cosine and of a uniform aperture, in wavelengths over the aperture.
_H_PLANE_BEAM, _E_PLANE_BEAM = 1.19, 0.886


@cache
def _across_aperture() -> tuple[Array, Array]:
    """Gauss's points and weights from −½ to ½."""
    points, weights = np.polynomial.legendre.leggauss(32)
    return points / 2, weights / 2


def h_plane_loss_db(alpha: float) -> float:
    t, weights = _across_aperture()
    field = np.pi / 2 * np.cos(np.pi * t) * np.exp(-1j * np.pi * alpha * t**2)
    return -float(to_db(weights @ field))


def e_plane_loss_db(beta: float) -> float:
    t, weights = _across_aperture()
    return -float(to_db(weights @ np.exp(-1j * np.pi * beta * t**2)))


@dataclass(frozen=True)
class Horn:
    """E lies along the height. A flare's slant length runs from its apex to the aperture's edge.

    `distance_m` is from the aperture.
    """

    width_m: float
    height_m: float
    h_slant_m: float
    e_slant_m: float
    distance_m: float

    def __post_init__(self) -> None:
        if self.h_slant_m < self.width_m or self.e_slant_m < self.height_m:
            raise InputError(
                "a slant length is less than the aperture in its plane, and the gain of a flare "
                "of over 60° cannot be calculated; measure it from where the walls would meet, "
                "or describe the horn as an [antenna], by its measured gain"
            )
        if self.distance_m <= (least_m := max(self.h_slant_m, self.e_slant_m)):
            raise InputError(
                f"the horn's gain is known only beyond its longer slant length, {least_m:g} m, "
                f"and the distance is {self.distance_m:g} m"
            )

    def _phase_errors(
        self, frequency_hz: float, h_flare_m: float, e_flare_m: float
    ) -> tuple[float, float]:
        """α and β: eight times the lag, in wavelengths, of the aperture's edge in each plane."""
        per_m, nearness = frequency_hz / LIGHT_M_S, 1 / self.distance_m
        return (
            self.width_m**2 * per_m * (1 / h_flare_m + nearness),
            self.height_m**2 * per_m * (1 / e_flare_m + nearness),
        )

    def gain_dbi(self, frequency_hz: float) -> float:
        return self._gain_dbi(frequency_hz, self.h_slant_m, self.e_slant_m)

    def _gain_dbi(self, frequency_hz: float, h_flare_m: float, e_flare_m: float) -> float:
        alpha, beta = self._phase_errors(frequency_hz, h_flare_m, e_flare_m)
        in_phase = 32 / math.pi * self.width_m * self.height_m * (frequency_hz / LIGHT_M_S) ** 2
        return 10 * math.log10(in_phase) - h_plane_loss_db(alpha) - e_plane_loss_db(beta)

    def flare_doubt_db(self, frequency_hz: float) -> float:
        """The gain that is lost if the flares' axial lengths are taken for their slant ones.

        The formula's phase is quadratic. The true one lies between those of the two lengths.
        """
        h_axial_m = math.sqrt(self.h_slant_m**2 - self.width_m**2 / 4)
        e_axial_m = math.sqrt(self.e_slant_m**2 - self.height_m**2 / 4)
        by_axial_dbi = self._gain_dbi(frequency_hz, h_axial_m, e_axial_m)
        return abs(self.gain_dbi(frequency_hz) - by_axial_dbi)

    def e0(self, frequency_hz: float) -> float:
        return e0_on_axis(self.gain_dbi(frequency_hz), self.distance_m)

    def beam_rad(self, frequency_hz: float) -> tuple[float, float]:
        """Between the half-power points, across and along E. The flare only widens these."""
        wavelength_m = LIGHT_M_S / frequency_hz
        return (
            _H_PLANE_BEAM * wavelength_m / self.width_m,
            _E_PLANE_BEAM * wavelength_m / self.height_m,
        )

    def outside(self, frequency_hz: float) -> str | None:
        if min(self.width_m, self.height_m) < LIGHT_M_S / frequency_hz:
            return (
                "its aperture is under a wavelength across, where the gain cannot be calculated; "
                "describe it as an [antenna], by its measured gain"
            )
        alpha, beta = self._phase_errors(frequency_hz, self.h_slant_m, self.e_slant_m)
        if alpha > MOST_ALPHA or beta > MOST_BETA:
            return (
                f"the phase across its aperture gives α = {alpha:.2f} and β = {beta:.2f}, and the "
                f"gain holds up to {MOST_ALPHA} and {MOST_BETA}; a greater distance lowers both"
            )
        return None
