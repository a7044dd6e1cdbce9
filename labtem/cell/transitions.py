"""Mismatched transitions (TN 1017, section 5 and appendix IV), in scattering form.

Seen from the test point, each transition has a reflection ρ and a transmission τ to its port.
With a and b the waves that the EUT launches, the ports get τa·A and τb·B, where A = a + ρb·B and
B = b + ρa·A. The paper's transformer circuit is the lossless case of this.
"""

from dataclasses import dataclass

import numpy as np

from labtem.errors import InputError


@dataclass(frozen=True, eq=False)
class Transitions:
    """Complex, one value a frequency, referred to the test point."""

    reflection_a: np.ndarray
    reflection_b: np.ndarray
    transmission_a: np.ndarray
    transmission_b: np.ndarray

    def correct(self, port_a: np.ndarray, port_b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The waves of a matched cell, from (frequencies, ...) waves at the ports (A4.5a)."""
        toward_a, toward_b = port_a.T / self.transmission_a, port_b.T / self.transmission_b
        return (toward_a - self.reflection_b * toward_b).T, (
            toward_b - self.reflection_a * toward_a
        ).T

    @property
    def alike(self) -> np.ndarray:
        """Where sum and difference do not mix, so that levels alone can be corrected (5.2)."""
        apart = abs(self.reflection_a - self.reflection_b)
        return apart + abs(self.transmission_a / self.transmission_b - 1) < 0.01


def check_shift(wavenumber: np.ndarray, shift_m: float) -> None:
    if np.abs(np.sin(2 * wavenumber * shift_m)).min() < 0.05:
        raise InputError(
            "at some frequency the radiator's two places are too near a multiple of half a "
            "wavelength apart to tell the reflections; change the shift or the frequencies"
        )


def find_transitions(
    wavenumber: np.ndarray, shift_m: float, near_a: np.ndarray, near_b: np.ndarray, s21: np.ndarray
) -> Transitions:
    """From an upright electric dipole moved `shift_m` toward each port in turn, and the cell's S21.

    `near_a` and `near_b` are (frequencies, 2): the waves at ports a and b. The dipole's strength
    need not be known. With (frequencies, 1), port a alone, the transitions are taken to be alike.
    """
    check_shift(wavenumber, shift_m)
    lead = np.exp(1j * wavenumber * shift_m)

    def far_reflection(ratio: np.ndarray) -> np.ndarray:
        """From a port's wave with the dipole near it, over that with the dipole far (A4.6)."""
        return (lead - ratio / lead) / (ratio * lead - 1 / lead)

    reflection_a = reflection_b = far_reflection(near_a[:, 0] / near_b[:, 0])
    balance = np.ones_like(lead)
    if near_a.shape[1] == 2:
        reflection_a = far_reflection(near_b[:, 1] / near_a[:, 1])
        balance = near_a[:, 0] / near_b[:, 1] * (lead + reflection_a / lead)
        balance /= lead + reflection_b / lead
    # The root's sign is common to both ports and changes no result; keep it smooth.
    squared = s21 * (1 - reflection_a * reflection_b) * balance
    transmission_a = np.sqrt(abs(squared)) * np.exp(0.5j * np.unwrap(np.angle(squared)))
    return Transitions(reflection_a, reflection_b, transmission_a, transmission_a / balance)
