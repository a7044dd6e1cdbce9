"""A cell with no side walls: a thin strip half-way between two wide plates."""

import math
from dataclasses import dataclass


def _agm(a: float, b: float) -> float:
    """The arithmetic-geometric mean. The elliptic integral K(k) is π / (2·agm(1, k′))."""
    for _ in range(12):
        a, b = (a + b) / 2, math.sqrt(a * b)
    return a


@dataclass(frozen=True)
class OpenCell:
    """`height_m` is from either plate to the septum, which is `width_m` wide."""

    height_m: float
    width_m: float

    @property
    def _edge(self) -> float:
        return math.pi * self.width_m / (4 * self.height_m)

    @property
    def impedance_ohm(self) -> float:
        """Cohn's stripline: 30π·K(k)/K(k′), with k = sech(πw/4h)."""
        return 30 * math.pi * _agm(1, 1 / math.cosh(self._edge)) / _agm(1, math.tanh(self._edge))

    @property
    def e0(self) -> float:
        """Half-way from plate to septum, on the centre line, in √Ω/m.

        By the conformal map, the field there goes as 1/√(sinh²(πw/4h) + sin²(πy/2h)). Its mean
        over the height is the septum's voltage over h.
        """
        sinh, cosh = math.sinh(self._edge), math.cosh(self._edge)
        over_mean = _agm(sinh, cosh) / math.sqrt(sinh**2 + 0.5)
        return over_mean * math.sqrt(self.impedance_ohm) / self.height_m
