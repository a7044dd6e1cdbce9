"""Any antenna, such as an open guide, by its measured gain (TN 1319, appendix A, section 2.3)."""

import math
from dataclasses import dataclass

import numpy as np

from labtem.analysis.curve import Curve
from labtem.errors import InputError
from labtem.units import ETA_OHM, LIGHT_M_S, hertz

_BEAM_DEG2 = 26_000  # gain times both half-power widths, at the low end for real antennas
_SAME_DISTANCE = 1e-6


def e0_on_axis(gain_dbi: float, distance_m: float) -> float:
    """E = √(η·P·G/4π)/d."""
    return math.sqrt(ETA_OHM * 10 ** (gain_dbi / 10) / (4 * math.pi)) / distance_m


def _most_gain_dbi(size_wavelengths: float) -> float:
    """Harrington's (ka)² + 2ka, plus the 3 of a small Huygens source, and doubled for a margin."""
    ka = math.pi * size_wavelengths
    return 10 * math.log10(2 * (ka**2 + 2 * ka + 3))


@dataclass(frozen=True)
class GainTable:
    """A curve in dBi for each distance. A far-field gain is the one at an infinite distance."""

    name: str
    by_distance_m: dict[float, Curve]

    @property
    def is_far_field(self) -> bool:
        return math.inf in self.by_distance_m

    def around(self, distance_m: float) -> list[tuple[Curve, float]]:
        """The one or two curves that give the gain there, with their weights.

        The near zone's loss of gain is smooth in 1/d, so that is what is interpolated in.
        """
        curves = self.by_distance_m
        for known_m, curve in curves.items():
            if self.is_far_field or math.isclose(known_m, distance_m, rel_tol=_SAME_DISTANCE):
                return [(curve, 1.0)]
        if not min(curves) < distance_m < max(curves):
            known = " to ".join(f"{m:g} m" for m in sorted({min(curves), max(curves)}))
            raise InputError(
                f"{self.name} gives the gain at {known}, not at {distance_m:g} m; a gain is never "
                "extrapolated"
            )
        near_m = max(m for m in curves if m < distance_m)
        far_m = min(m for m in curves if m > distance_m)
        weight = (1 / distance_m - 1 / far_m) / (1 / near_m - 1 / far_m)
        return [(curves[near_m], weight), (curves[far_m], 1 - weight)]


@dataclass(frozen=True)
class Antenna:
    """`size_m` is its largest dimension, which says where a far-field gain begins to hold."""

    table: GainTable
    distance_m: float
    size_m: float | None = None

    def __post_init__(self) -> None:
        if self.table.is_far_field and not self.size_m:
            raise InputError(
                f"{self.table.name} has no distances, so its gain holds only in the far field; "
                "give the antenna's `size`, to find where that begins"
            )
        low_hz, high_hz = self.band_hz
        if low_hz > high_hz:
            raise InputError(
                f"in {self.table.name}, the distances on either side of {self.distance_m:g} m "
                "have no frequency in common"
            )

    @property
    def _curves(self) -> list[tuple[Curve, float]]:
        return self.table.around(self.distance_m)

    @property
    def band_hz(self) -> tuple[float, float]:
        grids = [curve.frequency_hz for curve, _ in self._curves]
        return max(float(hz[0]) for hz in grids), min(float(hz[-1]) for hz in grids)

    def gain_dbi(self, frequency_hz: float) -> float:
        at_hz = np.array([frequency_hz])
        return float(sum(weight * curve.at(at_hz)[0, 0] for curve, weight in self._curves))

    def e0(self, frequency_hz: float) -> float:
        return e0_on_axis(self.gain_dbi(frequency_hz), self.distance_m)

    def beam_rad(self, frequency_hz: float) -> tuple[float, float]:
        """Between the half-power points, across and along E. The gain gives only their product."""
        width_deg = math.sqrt(_BEAM_DEG2 / 10 ** (self.gain_dbi(frequency_hz) / 10))
        return math.radians(width_deg), math.radians(width_deg)

    def outside(self, frequency_hz: float) -> str | None:
        if not all(curve.covers(np.array([frequency_hz])) for curve, _ in self._curves):
            low_hz, high_hz = self.band_hz
            return (
                f"{self.table.name} covers {hertz(low_hz)} to {hertz(high_hz)}, and a gain is "
                "never extrapolated"
            )
        if not (self.table.is_far_field and self.size_m):
            return None
        wavelength_m = LIGHT_M_S / frequency_hz
        if self.distance_m < (far_m := max(2 * self.size_m**2 / wavelength_m, wavelength_m)):
            return (
                f"its far field begins at {far_m:.3g} m there, not at {self.distance_m:g} m; move "
                "further away, or give a table of the gain against distance"
            )
        if (gain_dbi := self.gain_dbi(frequency_hz)) > _most_gain_dbi(self.size_m / wavelength_m):
            return (
                f"no antenna of {self.size_m:g} m has the {gain_dbi:.1f} dBi that "
                f"{self.table.name} gives there; check the table and `size`"
            )
        return None
