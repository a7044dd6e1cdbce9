"""Maxwell's equations on a mesh: Σ factor(k)·matrix · x = 2jk·load, with k the wavenumber."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from scipy import sparse

from labtem.cell.full_wave.absorber import Slab
from labtem.cell.full_wave.shape import CellShape
from labtem.units import ETA_OHM, Array

Factor = Callable[[float], complex]
MASS = 1  # its place among the matrices


@dataclass(frozen=True)
class _Term:
    factor: Factor
    integral: Callable[[Any, Any], Any]


def _excess(permittivity: Factor) -> Factor:
    return lambda k: -(k**2) * (permittivity(k) - 1)


def _slab_terms(name: str, slab: Slab) -> list[_Term]:
    if slab.fill == 1:
        return [_Term(_excess(slab.along), lambda u, v: u * v * ng.dx(name))]
    return [
        _Term(_excess(slab.across), lambda u, v: (u[0] * v[0] + u[1] * v[1]) * ng.dx(name)),
        _Term(_excess(slab.along), lambda u, v: u[2] * v[2] * ng.dx(name)),
    ]


def _boundary_loss(shape: CellShape, u: Any, v: Any) -> Any:
    """η times the admittance of the ports, and of the resistors or the matched end."""
    u, v = u.Trace(), v.Trace()
    loss = u * v * ng.ds("port_a|port_b")
    if end := shape.termination:
        squares = end.resistor_length_m / (2 * shape.stations[0].half_septum)
        loss += ETA_OHM * squares / end.resistance_ohm * u[2] * v[2] * ng.ds("resistor")
    elif shape.apex_m:  # exact for a TEM wave that meets the face along the ray from the apex
        ray = ng.CF((ng.x, ng.y, ng.z)) - ng.CF(shape.apex_m)
        ray = ray / ng.Norm(ray)
        loss += (-ray[2] * u * v - (ray * u) * (ray * v) / ray[2]) * ng.ds("matched")
    return loss


class System:
    """The mirror plane is a magnetic wall, as it is for the TEM wave."""

    def __init__(self, mesh: Any, shape: CellShape, order: int) -> None:
        self.mesh, self._order, self._odd = mesh, order, False
        self.halves = 2 if "mirror" in mesh.GetBoundaries() else 1
        self._metal = "metal|septum"
        self._space = ng.HCurl(mesh, order=order, dirichlet=self._metal)
        self._free = np.flatnonzero(list(self._space.FreeDofs()))
        # On prisms curl·curl alone would get a lower rule of integration than the mass, and
        # gradients would no longer cancel. So it takes the mass along, and the next term repays it.
        self._terms = [
            _Term(lambda k: 1, lambda u, v: (ng.curl(u) * ng.curl(v) + u * v) * ng.dx),
            _Term(lambda k: -(k**2) - 1, lambda u, v: u * v * ng.dx),
            _Term(lambda k: 1j * k, lambda u, v: _boundary_loss(shape, u, v)),
            *(t for i, slab in enumerate(shape.slabs) for t in _slab_terms(f"slab{i}", slab)),
        ]
        self.matrices = [self._assembled(term) for term in self._terms]
        ports = [self._port(f"port_{name}") for name in shape.ports]
        self.loads = np.array([load for load, _ in ports])
        self.port_ohm = [impedance for _, impedance in ports]

    def odd(self) -> "System":
        """With an electric wall on the mirror plane, for the modes that no port can excite."""
        other = copy.copy(self)
        on_mirror = np.array(list(self._space.GetDofs(self.mesh.Boundaries("mirror"))))
        kept = np.flatnonzero(~on_mirror[self._free])
        other._odd, other._metal, other._free = True, f"{self._metal}|mirror", self._free[kept]
        other.matrices = [matrix[kept][:, kept] for matrix in self.matrices]
        other.loads = self.loads[:0, kept]
        return other

    @property
    def unknowns(self) -> int:
        return len(self._free)

    @property
    def mass(self) -> Any:
        return self.matrices[MASS]

    def factors(self, k: float) -> Array:
        return np.array([term.factor(k) for term in self._terms], complex)

    def _assembled(self, term: _Term) -> Any:
        form = ng.BilinearForm(term.integral(*self._space.TnT()), check_unused=False).Assemble()
        matrix = sparse.csr_matrix(tuple(map(np.array, form.mat.CSR())), shape=form.mat.shape)
        matrix.eliminate_zeros()
        return matrix[self._free][:, self._free]

    def _port(self, name: str) -> tuple[Array, float]:
        """The load of a TEM wave of 1 W, with Ey upward under the septum, and its impedance."""
        space = ng.H1(self.mesh, order=self._order + 1)
        (u, v), potential = space.TnT(), ng.GridFunction(space)
        laplace = ng.BilinearForm(
            ng.grad(u).Trace() * ng.grad(v).Trace() * ng.ds(name), check_unused=False
        ).Assemble()
        fixed = space.GetDofs(self.mesh.Boundaries("metal|septum"))
        free = space.GetDofs(self.mesh.Boundaries(name)) & ~fixed
        potential.Set(1, definedon=self.mesh.Boundaries("septum"))
        inverse = laplace.mat.Inverse(free, inverse="sparsecholesky")
        potential.vec.data -= inverse * (laplace.mat * potential.vec).Evaluate()
        energy = ng.InnerProduct((laplace.mat * potential.vec).Evaluate(), potential.vec)
        impedance_ohm = ETA_OHM / (self.halves * energy)
        field = impedance_ohm**0.5 * ng.grad(potential).Trace()
        load = ng.LinearForm(field * self._space.TestFunction().Trace() * ng.ds(name)).Assemble()
        return load.vec.FV().NumPy()[self._free], impedance_ohm

    def times(self, k: float, x: Array) -> Array:
        parts = zip(self.factors(k), self.matrices, strict=True)
        return np.sum([factor * real_times(matrix, x) for factor, matrix in parts], axis=0)

    def norm(self, x: Array) -> float:
        return float(np.vdot(x, real_times(self.mass, x)).real ** 0.5)

    def inverse(self, k: float) -> Callable[[Array], Array]:
        """Factorises the system, which takes most of the time and the memory."""
        space = ng.HCurl(self.mesh, order=self._order, dirichlet=self._metal, complex=True)
        form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
        for factor, term in zip(self.factors(k), self._terms, strict=True):
            form += complex(factor) * term.integral(*space.TnT())
        inverse = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        given, found = inverse.CreateColVector(), inverse.CreateColVector()

        def solve(load: Array) -> Array:
            given[:] = 0
            given.FV().NumPy()[self._free] = load
            found.data = inverse * given
            return found.FV().NumPy()[self._free]

        return solve

    def sampler(self, points_m: Array) -> Callable[[Array], Array]:
        """From a real vector to (points, 2, 3): E and curl E, or NaN where there is no air."""
        mirrored = (points_m[:, 0] < 0) & (self.halves == 2)
        x, y, z = points_m.T
        places = self.mesh(np.where(mirrored, -x, x), y, z)
        inside = places["nr"] >= 0
        places = places[inside]
        image = np.array([[-1, 1, 1], [1, -1, -1]]) * (-1 if self._odd else 1)
        signs = np.where(mirrored[:, None, None], image, 1.0)
        if self.halves == 2:  # what the symmetry forbids on the plane is error
            signs[abs(x) < 1e-12] = image > 0
        field = ng.GridFunction(self._space)

        def sample(vector: Array) -> Array:
            field.vec.FV().NumPy()[self._free] = vector
            values = np.full((len(points_m), 2, 3), np.nan)
            values[inside, 0], values[inside, 1] = field(places), ng.curl(field)(places)
            return values * signs

        return sample


def real_times(matrix: Any, x: Array) -> Array:
    """A real matrix times a complex vector, without a complex copy of the matrix."""
    return matrix @ x.real + 1j * (matrix @ x.imag)
