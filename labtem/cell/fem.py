"""The TEM field of any cross-section, from Laplace's equation."""

import numpy as np
from scipy.sparse.linalg import splu

from labtem.cell.geometry import Box, CrossSection
from labtem.cell.mesh import Axis, graded_edges, matrices


class FiniteElements:
    """1 V on the septum. A box clear of the floor floats: it carries no net charge."""

    def __init__(self, section: CrossSection, fineness: float, box: Box | None = None) -> None:
        self._x, self._y = x, y = tuple(map(Axis.on, graded_edges(section, fineness, box)))
        stiffness = matrices(x, y)[0]
        septum, inside, walls = np.zeros((3, len(x.nodes), len(y.nodes)), bool)
        septum[: x.index(section.septum_width_m / 2) + 1, y.index(section.septum_height_m)] = True
        walls[-1] = walls[:, 0] = walls[:, -1] = True
        if box:
            rows = slice(y.index(box.bottom_m), y.index(box.bottom_m + box.height_m) + 1)
            inside[: x.index(box.width_m / 2) + 1, rows] = True
        free = np.flatnonzero(~(septum | inside | walls))
        solver = splu(stiffness[free][:, free].tocsc(), permc_spec="MMD_AT_PLUS_A")

        def with_one_volt_on(conductor: np.ndarray) -> np.ndarray:
            potential = conductor.ravel().astype(float)
            potential[free] = solver.solve(-(stiffness @ potential)[free])
            return potential

        potential = with_one_volt_on(septum)
        if box and box.bottom_m:
            own = with_one_volt_on(inside)
            floating_v = float(-(own @ stiffness @ potential) / (own @ stiffness @ own))
            potential += floating_v * own
        self.capacitance = float(2 * potential @ stiffness @ potential)  # in units of ε0
        self._potential = potential.reshape(septum.shape)

    def field(self, x_m: np.ndarray, y_m: np.ndarray) -> np.ndarray:
        """(..., 2): E in V/m, for x ≥ 0."""
        (i, along_x, slope_x), (j, along_y, slope_y) = self._x.shapes(x_m), self._y.shapes(y_m)
        local = self._potential[i[..., :, None], j[..., None, :]]
        parts = ((slope_x, along_y), (along_x, slope_y))
        return -np.stack([np.einsum("...i,...ij,...j", a, local, b) for a, b in parts], axis=-1)
