"""One mesh at one order, solved over the whole band."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from labtem.cell.full_wave.naming import by_name, mode_names
from labtem.cell.full_wave.reduced import Reduced
from labtem.cell.full_wave.resonances import find_resonances
from labtem.cell.full_wave.shape import CellShape
from labtem.cell.full_wave.system import System
from labtem.cell.modes import RESONANCE_MARGIN
from labtem.units import ETA_OHM, LIGHT_M_S, Array, wavenumber

_WAVELENGTHS_A_FACTORISATION = 2.5
_CHECKS_A_WAVELENGTH = 4
_FIRST_STEPS, _MOST_FREQUENCIES, _HALVINGS = 112, 600, 6
_STRAIGHT = 0.005


class Sweep:
    """`progress` is told the share that is done. Only a two-port cell has resonances to find."""

    def __init__(
        self,
        mesh: Any,
        shape: CellShape,
        band_hz: tuple[float, float],
        order: int,
        progress: Callable[[float], None] = lambda share: None,
        resonances: bool = True,
    ) -> None:
        self.shape, self.band_hz = shape, band_hz
        self._progress = progress
        self._named_hz: list[tuple[str, float]] = []
        self._reduced = Reduced(System(mesh, shape, order))
        self.port_ohm = self._reduced.system.port_ohm[0]
        start, stop = wavenumber(band_hz)
        wavelengths = (stop - start) * shape.length_m / (2 * math.pi)
        checks = np.linspace(start, stop, 3 + math.ceil(_CHECKS_A_WAVELENGTH * wavelengths))
        if resonances and shape.far_end == "port_b":
            # A resonance just over the top still takes its margin from the band.
            k_inverse = stop / (1 - RESONANCE_MARGIN) / math.sqrt(2)
            self._learn(self._reduced, k_inverse, checks, (0, 0.65), True)
            if self._reduced.system.halves == 2:
                odd = Reduced(self._reduced.system.odd())
                self._learn(odd, k_inverse, checks[:0], (0.65, 1), True)
        else:
            count = math.ceil(wavelengths / _WAVELENGTHS_A_FACTORISATION)
            for i, part in enumerate(np.array_split(checks, count)):
                self._learn(self._reduced, part.mean(), part, (i / count, (i + 1) / count), False)
        self.resonance_hz = by_name(self._named_hz)

    def _learn(
        self,
        reduced: Reduced,
        k_inverse: float,
        checks: Array,
        shares: tuple[float, float],
        resonances: bool,
    ) -> None:
        inverse = reduced.system.inverse(k_inverse)
        done = np.linspace(*shares, len(checks) + 2)[1:]
        for k, share in zip(sorted(checks, key=lambda k: abs(k - k_inverse)), done, strict=False):
            self._progress(share)
            reduced.converge(inverse, k_inverse, k)
        if resonances:
            modes = find_resonances(reduced, inverse, k_inverse)
            found_hz = [k * LIGHT_M_S / (2 * math.pi) for k, _ in modes]
            names = mode_names(reduced.system, self.shape, modes)
            self._named_hz += zip(names, found_hz, strict=True)
        self._progress(shares[1])

    @property
    def port_distance_m(self) -> Array:
        return abs(np.array(self.shape.ends_z_m[::-1]))[: len(self.shape.ports)]

    def s_parameters(self, frequency_hz: Array) -> Array:
        return self._reduced.s_parameters(self._reduced.solve(wavenumber(frequency_hz)))

    def probe(self, points_m: Array) -> Callable[[Array], tuple[Array, Array]]:
        """From frequencies to E and H, each (ports, frequencies, ..., 3), less the ports' delay."""
        sampled = self._reduced.sampled(points_m.reshape(-1, 3))

        def fields(frequency_hz: Array) -> tuple[Array, Array]:
            k = wavenumber(frequency_hz)
            weights = self._reduced.solve(k).swapaxes(0, 1)
            weights *= np.exp(1j * np.outer(self.port_distance_m, k))[..., None]
            e = np.tensordot(weights, sampled[:, :, 0], 1)
            h = np.tensordot(weights * (1j / (k * ETA_OHM))[:, None], sampled[:, :, 1], 1)
            size = (*weights.shape[:2], *points_m.shape)
            return e.reshape(size), h.reshape(size)

        return fields

    def levels(self, frequency_hz: Array, points_m: Array) -> Array:
        """(frequencies, ...): |E| driven at port `a`. Quicker than `probe` for many points."""
        sample, found = self._reduced.system.sampler(points_m.reshape(-1, 3)), []
        for weights in self._reduced.solve(wavenumber(frequency_hz))[:, 0]:
            x = self._reduced.expand(weights)
            found.append(np.linalg.norm(sample(x.real)[:, 0] + 1j * sample(x.imag)[:, 0], axis=-1))
        return np.reshape(found, (-1, *points_m.shape[:-1]))

    def frequencies_hz(self, points_m: Array) -> Array:
        """Close enough for straight lines between them to give E at the points within 0.5 %."""
        fields = self.probe(points_m)
        found_hz = np.linspace(*self.band_hz, _FIRST_STEPS + 1)
        e = fields(found_hz)[0][0].reshape(len(found_hz), -1)
        steps = np.arange(_FIRST_STEPS)
        for _ in range(_HALVINGS):
            middle_hz = (found_hz[steps] + found_hz[steps + 1]) / 2
            middle = fields(middle_hz)[0][0].reshape(len(steps), -1)
            off = np.linalg.norm(middle - (e[steps] + e[steps + 1]) / 2, axis=1)
            off /= np.linalg.norm(middle, axis=1)
            worst = np.argsort(-off)[: _MOST_FREQUENCIES - len(found_hz)]
            bent = np.sort(worst[off[worst] > _STRAIGHT])
            if not len(bent):
                break
            found_hz = np.insert(found_hz, steps[bent] + 1, middle_hz[bent])
            e = np.insert(e, steps[bent] + 1, middle[bent], axis=0)
            added = np.searchsorted(found_hz, middle_hz[bent])
            steps = np.sort(np.concatenate([added - 1, added]))
        return found_hz
