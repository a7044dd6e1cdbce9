"""The resonances of a two-port cell, whether or not a port excites them."""

from collections.abc import Callable

import numpy as np

from labtem.cell.full_wave.reduced import Reduced
from labtem.cell.full_wave.system import System, real_times
from labtem.errors import LabtemError
from labtem.units import Array

_LEAST_Q = 15  # below it lie the line's own standing waves, which the ports damp
_LEAST_STEPS, _MOST_STEPS = 20, 400
_SETTLED = 1e-3


def find_resonances(
    reduced: Reduced, inverse: Callable[[Array], Array], k_inverse: float
) -> list[tuple[float, Array]]:
    """Wavenumber and field of each up to √2·`k_inverse`. They join the reduced basis."""
    modes = _modes_about(reduced.system, inverse, k_inverse)
    for _, field in modes:
        reduced.add(field)
    found = []
    for k, field in modes:
        pole = _with_own_loss(reduced, k, field)
        if pole.real > 2 * _LEAST_Q * abs(pole.imag):
            found.append((pole.real, field))
    return found


def _modes_about(
    system: System, inverse: Callable[[Array], Array], k_inverse: float
) -> list[tuple[float, Array]]:
    """Arnoldi's method, until every k² between 0 and 2·`k_inverse`² has settled.

    ARPACK would need to be told their number, and would have to start again if that were too few.
    """
    # The basis, and the mass times it. Memory is taken only as they fill.
    basis, weighted = np.empty((2, _MOST_STEPS + 1, system.unknowns), complex)
    hessenberg = np.zeros((_MOST_STEPS + 1, _MOST_STEPS), complex)
    vector = np.random.default_rng(0).standard_normal(system.unknowns).astype(complex)
    for size in range(_MOST_STEPS + 1):
        for _ in range(2 if size else 0):
            shares = (weighted[:size] @ vector.conj()).conj()
            vector -= shares @ basis[:size]
            hessenberg[:size, size - 1] += shares
        weighted[size] = real_times(system.mass, vector)
        left = np.vdot(vector, weighted[size]).real ** 0.5
        if size >= _LEAST_STEPS:
            values, vectors = np.linalg.eig(hessenberg[:size, :size])
            squares = k_inverse**2 + 1 / values
            # The static fields stand at k = 0, as far from the shift as the band's top. Waiting for
            # the next ring out to settle as well shows that nothing inside is still to come.
            near = abs(squares - k_inverse**2) < 1.1 * k_inverse**2
            if (left * abs(vectors[-1, near]) < _SETTLED * abs(values[near])).all():
                wanted = near & (squares.real > 1e-3 * k_inverse**2)
                wanted &= squares.real < 2 * k_inverse**2
                fields = vectors[:, wanted].T @ basis[:size]
                return list(zip(np.sqrt(squares[wanted]).real, fields, strict=True))
        if size:
            hessenberg[size, size - 1] = left
        basis[size], weighted[size] = vector / left, weighted[size] / left
        vector = inverse(weighted[size])
    raise LabtemError("the cell has too many resonances in this band; lower its top")


def _with_own_loss(reduced: Reduced, k: float, field: Array) -> complex:
    """The complex wavenumber. Arnoldi's method saw the ports as they are at its shift."""
    weights = reduced.weights_of(field)
    pole = complex(k)
    for _ in range(3):
        matrix = np.tensordot(reduced.system.factors(pole.real), reduced.matrices, 1)
        offsets, vectors = np.linalg.eig(matrix)  # the basis makes the mass the identity
        pole = (pole.real**2 + offsets[abs(weights.conj() @ vectors).argmax()]) ** 0.5
    return pole
