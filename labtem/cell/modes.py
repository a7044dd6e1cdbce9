"""Higher-order modes: cutoffs, resonances and the windows between them."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from labtem.cell.geometry import CrossSection
from labtem.cell.mesh import Axis, graded_edges, matrices
from labtem.units import LIGHT_M_S

_MODES_PER_FAMILY = 6
# The share of the tapers that belongs to a mode's resonant length: Hill's mean of two cells
# (TN 1319, appendix K, table 4). Other modes take half, his "average length".
_TAPER_SHARE = {"TE01": 0.77, "TE10": 0.47, "TE11": 0.43}
RESONANCE_MARGIN = 0.05  # how well those shares predict measured resonances
Pattern = Callable[[np.ndarray, np.ndarray], np.ndarray]


def cutoffs_hz(section: CrossSection) -> dict[str, float]:
    """The lowest TE and TM modes in rising order, named after the empty guide's modes."""
    return {name: cutoff_hz for name, cutoff_hz, _ in _modes(section)}


def patterns(section: CrossSection) -> dict[str, Pattern]:
    """For those modes, Hz (TE) or Ez (TM) on the grid of some x and some y, to any scale."""
    return {name: pattern for name, _, pattern in _modes(section)}


@lru_cache(maxsize=16)
def _modes(section: CrossSection) -> list[tuple[str, float, Pattern]]:
    x_edges, y_edges = graded_edges(section, 1.2)
    x = Axis.on(x_edges)
    cut = int(np.abs(y_edges - section.septum_height_m).argmin())
    below, above = Axis.on(y_edges[: cut + 1]), Axis.on(y_edges[cut:])
    # The septum's row of nodes stands twice, so that a TE field can jump across it.
    y = Axis(
        y_edges,
        np.concatenate([below.nodes, above.nodes]),
        sparse.block_diag([below.stiffness, above.stiffness]),
        sparse.block_diag([below.mass, above.mass]),
    )

    def pattern(nodal: np.ndarray, mirrored: int, x_m: np.ndarray, y_m: np.ndarray) -> np.ndarray:
        (i, along_x, _), (j, along_y, _) = x.shapes(abs(x_m)), y.shapes(y_m)
        j += (y_m > section.septum_height_m)[:, None]
        values = np.einsum("ai,aibj,bj->ab", along_x, nodal[i][:, :, j], along_y)
        return values * np.where(x_m < 0, mirrored, 1)[:, None]

    def family_of(kind: str, odd: int) -> list[tuple[str, float, Pattern]]:
        found_hz, nodal = _family(section, x, y, len(below.nodes), kind, odd)
        mirrored = -1 if odd == (kind == "TE") else 1
        return [
            (name, hz, partial(pattern, nodal[abs(found_hz - hz).argmin()], mirrored))
            for name, hz in _named(section, kind, odd, found_hz)
        ]

    families = [family_of(kind, odd) for kind in ("TE", "TM") for odd in (0, 1)]
    complete_hz = min(family[-1][1] for family in families)
    found = [
        mode
        for family in families
        for rank, mode in enumerate(family)
        if rank == 0 or (mode[1] <= complete_hz and rank < _MODES_PER_FAMILY)
    ]
    return sorted(found, key=lambda mode: mode[1])


def _family(
    section: CrossSection, x: Axis, y: Axis, upper_row: int, kind: str, odd: int
) -> tuple[np.ndarray, np.ndarray]:
    """Rising cutoffs, and fields at the nodes, of one kind's modes of odd or even first index."""
    stiffness, mass = matrices(x, y)
    unknown = np.arange(stiffness.shape[0]).reshape(len(x.nodes), -1)
    edge = x.index(section.septum_width_m / 2)
    unknown[edge:, upper_row] = unknown[edge:, upper_row - 1]
    if kind == "TM":
        unknown[-1] = unknown[:, 0] = unknown[:, -1] = -1
        unknown[: edge + 1, upper_row - 1 : upper_row + 1] = -1
    if odd == (kind == "TE"):
        unknown[0] = -1
    nodes = np.flatnonzero(unknown >= 0)
    spread = sparse.csr_matrix(
        (np.ones(len(nodes)), (nodes, np.unique(unknown.ravel()[nodes], return_inverse=True)[1])),
        shape=(unknown.size, len(np.unique(unknown.ravel()[nodes]))),
    )
    k, m = (spread.T @ matrix @ spread for matrix in (stiffness, mass))
    shift = -1 / max(section.width_m, section.height_m) ** 2
    solve = splu((k - shift * m).tocsc(), permc_spec="MMD_AT_PLUS_A").solve
    values, vectors = eigsh(
        k, _MODES_PER_FAMILY + 1, m, sigma=shift, v0=np.random.default_rng(0).random(k.shape[0]),
        OPinv=LinearOperator(k.shape, solve, dtype=float), tol=1e-7,
    )  # fmt: skip
    # A constant is a solution for TE, but no mode.
    kept = np.argsort(values)[kind == "TE" and not odd :]
    nodal = (spread @ vectors[:, kept]).T.reshape(-1, *unknown.shape)
    return LIGHT_M_S * np.sqrt(values[kept]) / (2 * np.pi), nodal


def _named(
    section: CrossSection, kind: str, odd: int, found: np.ndarray
) -> list[tuple[str, float]]:
    """The septum leaves alone the modes with no tangential E on it; the rest keep their order."""
    indices = range(kind == "TM", 20)
    empty = sorted(
        (LIGHT_M_S / 2 * math.hypot(i / section.width_m, j / section.height_m), i, j)
        for i in indices
        for j in indices
        if i % 2 == odd and i + j
    )
    rest, named, shifted = list(found), [], []
    for frequency, i, j in empty:
        name = f"{kind}{i}{j}" if max(i, j) < 10 else f"{kind}{i},{j}"
        half_waves = j * section.septum_height_m / section.height_m
        if abs(half_waves - round(half_waves)) > 1e-9:
            shifted.append(name)
        elif rest and frequency <= found[-1]:
            rest.remove(min(rest, key=lambda other: abs(other - frequency)))
            named.append((name, frequency))
    return sorted([*named, *zip(shifted, map(float, rest), strict=False)], key=lambda m: m[1])


def resonances_hz(
    cutoff_hz: dict[str, float], body_m: float, tapers_m: float, up_to_hz: float | None = None
) -> dict[str, float]:
    """Of a two-port cell (TN 1319, appendix K, equations 2 and 3).

    `tapers_m` is both tapers together. By default the list ends at three times the first cutoff.
    """
    highest = up_to_hz or 3 * min(cutoff_hz.values())
    found = {}
    for mode, cutoff in cutoff_hz.items():
        step = LIGHT_M_S / (2 * (body_m + _TAPER_SHARE.get(mode, 0.5) * tapers_m))
        for p in range(mode.startswith("TE"), 10):
            if (frequency := float(np.hypot(cutoff, p * step))) <= highest:
                found[f"{mode}{p}"] = frequency
    return dict(sorted(found.items(), key=lambda item: item[1]))


def windows_hz(resonance_hz: dict[str, float]) -> list[tuple[float, float]]:
    """The bands, from 0 Hz to the last resonance given, that keep 5 % clear of all of them."""
    peaks = np.sort(list(resonance_hz.values()))
    starts, stops = np.append(0, peaks * (1 + RESONANCE_MARGIN)), peaks * (1 - RESONANCE_MARGIN)
    return [(float(a), float(b)) for a, b in zip(starts, stops, strict=False) if a < b]
