"""The exact TEM field of a centred septum (TN 1319, appendix D; TN 1017, equation 3.6).

The Jacobi functions are summed as series of sech, which stay accurate in flat cells, where their
modulus rounds to 1.
"""

import numpy as np
from scipy.special import ellipkm1

from labtem.cell.geometry import CrossSection

_TALLEST = 5  # height over width; beyond it the series cancel and lose their digits
_FLATTEST = 200


def applies(section: CrossSection) -> bool:
    return section.centred and 1 / _FLATTEST <= section.height_m / section.width_m <= _TALLEST


class ConformalMap:
    def __init__(self, section: CrossSection) -> None:
        self._section = section
        reach = 2 + int(14 * section.height_m / section.width_m)
        self._orders = np.arange(-reach, reach + 1)
        signs = (-1.0) ** self._orders
        edge, middle = self._terms(section.septum_width_m / 2), self._terms(0.0)
        cn_at_edge = (edge @ signs) / (middle @ signs)
        wide, narrow = ellipkm1(cn_at_edge**2), ellipkm1(1 - cn_at_edge**2)
        self.capacitance = float(4 * wide / narrow)  # in units of ε0
        self._dn_at_edge = edge.sum()
        self._scale = np.pi / section.height_m * (middle @ signs) / narrow

    def _terms(self, z: np.ndarray | float) -> np.ndarray:
        offset = np.asarray(z)[..., None] - self._orders * self._section.width_m
        argument = np.pi * offset / self._section.height_m
        decay = np.exp(-np.where(argument.real < 0, -argument, argument))
        return 2 * decay / (1 + decay**2)

    def field(self, x_m: np.ndarray, y_m: np.ndarray) -> np.ndarray:
        """(..., 2): E in V/m with 1 V on the septum, for x ≥ 0."""
        rise = y_m - self._section.septum_height_m
        dn = self._terms(x_m + 1j * np.abs(rise)).sum(axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            field = self._scale * dn / np.sqrt(dn**2 - self._dn_at_edge**2 + 0j)
        return np.stack([np.abs(field.imag), np.abs(field.real) * np.sign(rise)], axis=-1)
