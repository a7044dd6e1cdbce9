"""The system projected on a few dozen of its solutions, so that a sweep costs almost nothing."""

from collections.abc import Callable

import numpy as np

from labtem.cell.full_wave.system import MASS, System, real_times
from labtem.errors import LabtemError
from labtem.units import ETA_OHM, Array

_TOLERANCE = 1e-3
_MOST_VECTORS = 800
_NOT_CONVERGED = "the sweep did not converge; solve a narrower band"


class Reduced:
    """The basis is real, which keeps the small system reciprocal and passive."""

    def __init__(self, system: System) -> None:
        self.system = system
        # The basis, and the mass times it. Memory is taken only as they fill.
        self._store, self._weighted = np.empty((2, _MOST_VECTORS, system.unknowns))
        self._small = np.zeros((len(system.matrices), _MOST_VECTORS, _MOST_VECTORS))
        self.size = 0

    @property
    def basis(self) -> Array:
        return self._store[: self.size]

    @property
    def matrices(self) -> Array:
        return self._small[:, : self.size, : self.size]

    def add(self, solution: Array) -> None:
        """Keeps the basis orthonormal under the mass, so a field's size is that of its weights."""
        for vector in (solution.real.copy(), solution.imag.copy()):
            for _ in range(2):
                vector -= (self._weighted[: self.size] @ vector) @ self.basis
            if np.linalg.norm(vector) <= 1e-9 * np.linalg.norm(solution):
                continue
            if (new := self.size) == _MOST_VECTORS:
                raise LabtemError(_NOT_CONVERGED)
            products = np.array([matrix @ vector for matrix in self.system.matrices])
            norm = (vector @ products[MASS]) ** 0.5
            self._store[new], self._weighted[new] = vector / norm, products[MASS] / norm
            self.size += 1
            row = products @ self.basis.T / norm
            self._small[:, new, : self.size] = self._small[:, : self.size, new] = row

    def converge(self, inverse: Callable[[Array], Array], k_inverse: float, k: float) -> None:
        """Grow the basis until it holds each port's solution at the wavenumber k.

        The residual, put through the inverse at a nearby wavenumber, is both the measure of the
        error and the next vector. So no factor's way of depending on k needs to be known.
        """
        for port, load in enumerate(self.system.loads):
            if not self.size:
                self.add(inverse(load))
            while True:
                weights, before = self.solve(k)[0, port], self.size
                step = inverse(2j * k * load - self.system.times(k, self.expand(weights)))
                error = self.system.norm(step) / np.linalg.norm(weights)
                # An inverse from higher up understates the error in the charges.
                if error * max(k_inverse / k, 1) < _TOLERANCE:
                    break
                self.add(step)
                if self.size == before:
                    raise LabtemError(_NOT_CONVERGED)

    def solve(self, ks: float | Array) -> Array:
        """(wavenumbers, ports, basis): the weights of the basis for 1 W into each port."""
        loads, matrices = self.basis @ self.system.loads.T, self.matrices.astype(complex)
        return np.array([
            np.linalg.solve(np.tensordot(self.system.factors(k), matrices, 1), 2j * k * loads).T
            for k in np.atleast_1d(ks)
        ])  # fmt: skip

    def weights_of(self, field: Array) -> Array:
        return real_times(self._weighted[: self.size], field)

    def expand(self, weights: Array) -> Array:
        return real_times(self.basis.T, weights)

    def s_parameters(self, weights: Array) -> Array:
        """(wavenumbers, out, in)"""
        waves = weights @ (self.basis @ self.system.loads.T) * self.system.halves / ETA_OHM
        return waves.swapaxes(1, 2) - np.eye(len(self.system.loads))

    def sampled(self, points_m: Array) -> Array:
        """(basis, points, 2, 3): E and curl E."""
        sample = self.system.sampler(points_m)
        return np.array([sample(vector) for vector in self.basis])
