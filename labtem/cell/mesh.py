"""Quadratic finite elements on half of the cross-section, graded toward its sharp edges."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from skfem import Basis, ElementLineP2, MeshLine
from skfem.models.poisson import laplace, mass

from labtem.cell.geometry import Box, CrossSection


@dataclass(frozen=True, eq=False)
class Axis:
    """Element edges, the nodes (edges and midpoints), and the 1-D matrices in the nodes' order."""

    edges: np.ndarray
    nodes: np.ndarray
    stiffness: sparse.csr_matrix
    mass: sparse.csr_matrix

    @classmethod
    def on(cls, edges: np.ndarray) -> "Axis":
        basis = Basis(MeshLine(edges), ElementLineP2())
        order = np.argsort(basis.doflocs[0])
        matrices = (form.assemble(basis)[order][:, order] for form in (laplace, mass))
        return cls(edges, basis.doflocs[0][order], *matrices)

    def index(self, place: float) -> int:
        return int(np.abs(self.nodes - place).argmin())

    def shapes(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each place, its element's three nodes, their weights and the weights' slopes."""
        element = np.clip(np.searchsorted(self.edges, places) - 1, 0, len(self.edges) - 2)
        size = np.diff(self.edges)[element]
        t = (places - self.edges[element]) / size
        weights = np.stack([(2 * t - 1) * (t - 1), 4 * t * (1 - t), t * (2 * t - 1)], axis=-1)
        slopes = np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1) / size[..., None]
        return 2 * element[..., None] + np.arange(3), weights, slopes


def matrices(x: Axis, y: Axis) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """Stiffness and mass on the product grid, with y varying fastest."""
    stiffness = sparse.kron(x.stiffness, y.mass) + sparse.kron(x.mass, y.stiffness)
    return stiffness.tocsr(), sparse.kron(x.mass, y.mass).tocsr()


def graded_edges(
    section: CrossSection, fineness: float, box: Box | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Edges along x and y. The field is singular at the septum's edge and the box's corners."""
    sharp_x, sharp_y = [section.septum_width_m / 2], [section.septum_height_m]
    if box:
        sharp_x.append(box.width_m / 2)
        sharp_y += [y for y in (box.bottom_m, box.bottom_m + box.height_m) if y]
    ends_x, ends_y = (0, section.width_m / 2), (0, section.height_m)
    nearest = min(np.diff(_stops(*pair)).min() for pair in ((sharp_x, ends_x), (sharp_y, ends_y)))
    first = nearest * 2e-3 / fineness**3
    return _grade(sharp_x, ends_x, first, fineness), _grade(sharp_y, ends_y, first, fineness)


def _stops(sharp: list[float], ends: tuple[float, float]) -> np.ndarray:
    return np.unique(np.round([*sharp, *ends], 12))


def _grade(
    sharp: list[float], ends: tuple[float, float], first: float, fineness: float
) -> np.ndarray:
    """Elements grow with their distance from a sharp edge, and fastest where they are tiny."""
    edges = [np.array(ends[:1], float)]
    for start, stop in pairwise(_stops(sharp, ends)):
        half = np.geomspace(first / 4, (stop - start) / 2, 300)
        places = np.concatenate([[start], start + half, stop - half[-2::-1], [stop]])
        away = np.abs(places[:, None] - sharp).min(axis=1)
        growth = np.where(away < 4e2 * first * fineness**2, 1.1, 0.5) / fineness
        size = np.minimum(first + growth * away, (ends[1] - ends[0]) / (12 * fineness))
        count = np.concatenate([[0], np.cumsum(np.diff(places) * 2 / (size[1:] + size[:-1]))])
        edges.append(np.interp(np.linspace(0, count[-1], int(count[-1]) + 2), count, places)[1:])
    return np.concatenate(edges)
