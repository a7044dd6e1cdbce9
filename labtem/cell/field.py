"""Impedance and TEM field of a cross-section."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, j0, logit

from labtem.cell import conformal
from labtem.cell.geometry import Box, CrossSection
from labtem.errors import InputError
from labtem.units import ETA_OHM, to_db

_AGREEMENT = 2e-3
_ODDS = (-7.0, 9.0)  # a septum from 0.1 % to 99.99 % of the width


class TemField:
    """By the exact conformal map where the septum is centred, and by finite elements elsewhere.

    Finite elements are solved on two meshes. `converged` says that their impedances and
    mid-chamber fields agree within 0.2 %; the finer one's error is then a few times smaller.
    """

    def __init__(
        self, section: CrossSection, method: Literal["conformal", "fem"] | None = None
    ) -> None:
        self.section = section
        self.method = method or ("conformal" if conformal.applies(section) else "fem")
        self.converged = True
        if self.method == "conformal":
            if not conformal.applies(section):
                raise InputError("the conformal map needs a centred septum and usual proportions")
            exact = conformal.ConformalMap(section)
            self._field, capacitance = exact.field, exact.capacitance
        else:
            from labtem.cell.fem import FiniteElements

            coarse, fine = FiniteElements(section, 2.2), FiniteElements(section, 3.6)
            self._field, capacitance = fine.field, fine.capacitance
            middle = [np.array(value) for value in section.point(None)]
            ratios = (
                coarse.capacitance / capacitance,
                coarse.field(*middle) / fine.field(*middle)[1],
            )
            self.converged = bool(np.allclose([ratios[0], ratios[1][1]], 1, atol=_AGREEMENT))
        self.impedance_ohm = ETA_OHM / capacitance

    def e0(self, x_m: ArrayLike, y_m: ArrayLike) -> np.ndarray:
        """(..., 2): E per √W in √Ω/m on a line of its own impedance, with its y part upward.

        The two chambers' fields are opposite at any instant, and e0's overall sign is free.
        """
        x, y = np.broadcast_arrays(np.asarray(x_m, float), np.asarray(y_m, float))
        field = self._field(np.abs(x), y) * np.sqrt(self.impedance_ohm)
        field[..., 0] *= np.sign(x)
        return field * np.where(y < self.section.septum_height_m, -1, 1)[..., None] + 0.0

    def h0(self, x_m: ArrayLike, y_m: ArrayLike) -> np.ndarray:
        """(..., 2): H per √W, of the wave that travels toward +z."""
        return self.e0(x_m, y_m)[..., ::-1] * [-1, 1] / ETA_OHM

    def uniform_region_m(
        self, tolerance_db: float, at_m: tuple[float, float] | None = None
    ) -> tuple[float, float]:
        """Width and height of the largest rectangle about a point with |E| within ±tolerance."""
        x, y = self.section.point(at_m)
        bottom, top = self.section.chamber_m(y)
        steps = np.linspace(-1, 1, 201) * (1 - 1e-9)
        across, up = steps * (self.section.width_m / 2 - abs(x)), steps * min(y - bottom, top - y)
        size = np.linalg.norm(self.e0(x + across[:, None], y + up), axis=-1)
        good = np.abs(to_db(size) - to_db(size[100, 100])) <= tolerance_db
        folded = (good & good[::-1] & good[:, ::-1] & good[::-1, ::-1])[100:, 100:]
        whole = np.logical_and.accumulate(np.logical_and.accumulate(folded, axis=0), axis=1)
        area = whole * np.outer(across[100:], up[100:])
        i, j = np.unravel_index(area.argmax(), area.shape)
        return float(2 * across[100 + i]), float(2 * up[100 + j])


def series_e0y(
    section: CrossSection, at_m: tuple[float, float] | None = None, impedance_ohm: float = 50.0
) -> float:
    """The standard's series for e0y under the septum (Ngu, equation 3.10), for narrow gaps."""
    x, y = section.point(at_m)
    height = section.septum_height_m
    if y >= height:
        raise InputError("the series of IEC 61000-4-20 holds only under the septum")
    terms = min(int(12 * section.width_m / (height - y)) + 20, 2_000_000)
    m = np.arange(1, terms, 2) * np.pi / section.width_m
    decay = (np.exp(m * (y - height)) + np.exp(-m * (y + height))) / -np.expm1(-2 * m * height)
    series = decay * np.cos(m * x) * np.sin(m * section.width_m / 2) * j0(m * section.gap_m)
    return float(4 / section.width_m * np.sqrt(impedance_ohm) * series.sum())


def septum_width_for(section: CrossSection, impedance_ohm: float) -> float:
    """The septum width in metres that gives this cell the wanted impedance."""
    from labtem.cell.fem import FiniteElements

    def impedance(odds: float) -> float:
        trial = replace(section, septum_width_m=section.width_m * expit(odds))
        exact = conformal.applies(trial)
        solved = conformal.ConformalMap(trial) if exact else FiniteElements(trial, 1.3)
        return ETA_OHM / solved.capacitance

    # Against the log odds of the septum's share of the width, log impedance is nearly straight.
    # Secants from the given width thus need a third of the solutions that bracketing does.
    odds, slope = float(np.clip(logit(section.septum_width_m / section.width_m), *_ODDS)), -0.3
    found = impedance(odds)
    for _ in range(40 if impedance_ohm > 0 else 0):
        step = float(np.clip(np.log(impedance_ohm / found) / slope, -2, 2))
        if abs(step) < 1e-3:
            return float(section.width_m * expit(odds + step))
        if not (step := float(np.clip(odds + step, *_ODDS)) - odds):
            break
        before, found, odds = found, impedance(odds + step), odds + step
        slope = min(np.log(found / before) / step, -1e-4)
    highest, lowest = map(impedance, _ODDS)
    raise InputError(
        f"no practical septum gives {impedance_ohm:g} Ω in this cell; it allows "
        f"{lowest:.1f} to {highest:.0f} Ω"
    )


@dataclass(frozen=True)
class Loading:
    """The rise is that of the mid-width field in the gap, at the same septum voltage."""

    impedance_ohm: float
    field_rise_above_db: float
    field_rise_below_db: float | None


def loading(section: CrossSection, box: Box) -> Loading:
    """The quasi-static effect of a conducting box.

    The model is two-dimensional, so the box is endlessly long. It holds well below the first
    cutoff, and is no bound: toward a resonance a real box raises the field by more.
    """
    from labtem.cell.fem import FiniteElements

    box.check(section)
    empty, loaded = FiniteElements(section, 1.6), FiniteElements(section, 1.6, box)

    def rise_db(y_m: float) -> float:
        point = np.array(0.0), np.array(y_m)
        return float(to_db(loaded.field(*point)[1] / empty.field(*point)[1]))

    above = rise_db((box.bottom_m + box.height_m + section.septum_height_m) / 2)
    below = rise_db(box.bottom_m / 2) if box.bottom_m else None
    return Loading(ETA_OHM / loaded.capacitance, above, below)
