"""Least-squares fits of x = (m_e, jk·m_m) to waves whose phases are known only in groups."""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.schemes import coherence, level_inverse, pattern_space, unpack
from labtem.units import Array

_CHUNK = 2000
_MOST_STEPS = 60
# With one kind of dipole this far under the other in power, their relative phase moves the
# field by less than 0.1 dB.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Fit:
    """`source` is (frequencies, 6) and NaN where the readings leave the pattern open.

    Where `sense_unknown`, the complex conjugate fits as well.
    """

    source: Array
    residual: Array
    sense_unknown: Array

    @classmethod
    def empty(cls, count: int) -> "Fit":
        return cls(np.full((count, 6), np.nan + 0j), np.full(count, np.nan), np.zeros(count, bool))


def fit_common_phase(rows: Array, waves: Array, known: Array) -> Fit:
    """Fit (frequencies, readings) waves measured against one reference.

    A reading without a phase still counts with its level.
    """
    fit = Fit.empty(len(waves))
    for mask, members in _by_pattern(known):
        if np.linalg.matrix_rank(rows * mask[:, None], 1e-9) < np.linalg.matrix_rank(rows, 1e-9):
            continue
        scale = np.linalg.norm(waves[members], axis=1, keepdims=True)
        unit = waves[members] / scale
        source = unit[:, mask] @ np.linalg.pinv(rows[mask], rcond=1e-9).T
        if mask.all():
            residual = np.linalg.norm(source @ rows.T - unit, axis=1)
        else:
            groups = _groups(np.zeros(len(mask), int), mask)
            source, residual = _refine(rows, unit, groups, source)
        fit.source[members], fit.residual[members] = source * scale, residual
    return fit


def fit_paired_phase(rows: Array, waves: Array, known: Array) -> Fit:
    """Fit sum and difference waves whose phases compare only within a position.

    The levels fix each kind of dipole up to its phase and its sense of rotation (TN 1017,
    equation 3.2). TN 1059 picks among those by hand; here every choice is refined and the best
    one kept.
    """
    fit = Fit.empty(len(waves))
    power = np.abs(waves) ** 2
    kinds = np.sort([power[:, 0::2].sum(1), power[:, 1::2].sum(1)], axis=0)
    paired = np.repeat(known[:, 0::2] & known[:, 1::2], 2, axis=1)
    usable = np.flatnonzero(paired.any(1) | (kinds[0] < _NEGLIGIBLE * kinds[1]))
    for mask, among in _by_pattern(paired[usable]):
        members = usable[among]
        groups = _groups(np.arange(len(mask)) // 2, mask)
        scale = np.linalg.norm(waves[members], axis=1, keepdims=True)
        unit = waves[members] / scale
        starts = _starts(rows, unit, mask)
        sources, residuals = _refine(
            rows, np.tile(unit, (len(starts), 1)), groups, starts.reshape(-1, 6)
        )
        sources, residuals = sources.reshape(starts.shape), residuals.reshape(len(starts), -1)
        pick = residuals.argmin(0), np.arange(len(members))
        best, residual = sources[pick], residuals[pick]

        tied = residuals < residual * 1.001 + 1e-7
        apart = (coherence(sources) - coherence(best)) @ pattern_space()
        differs = np.linalg.norm(apart, axis=2) > 0.05 * np.sum(np.abs(best) ** 2, axis=1)
        mirrored = np.linalg.norm(_misfit(rows, unit, groups, best.conj())[0], axis=1)
        fit.source[members] = np.where((tied & differs).any(0)[:, None], np.nan, best * scale)
        fit.residual[members] = residual
        fit.sense_unknown[members] = mirrored < residual * 1.5 + 1e-7
    return fit


def _by_pattern(known: Array) -> list[tuple[Array, Array]]:
    """Frequencies in chunks that share one pattern of known phases."""
    if not len(known):
        return []
    if (known == known[0]).all():
        masks, which = known[:1], np.zeros(len(known), int)
    else:
        masks, which = np.unique(known, axis=0, return_inverse=True)
    chunks = []
    for index, mask in enumerate(masks):
        members = np.flatnonzero(which == index)
        chunks += [(mask, members[i : i + _CHUNK]) for i in range(0, len(members), _CHUNK)]
    return chunks


def _groups(labels: Array, known: Array) -> Array:
    """(readings, groups) membership; a reading without phase is a group of its own."""
    labels = np.where(known, labels, -1 - np.arange(len(labels)))
    return (labels[:, None] == np.unique(labels)).astype(float)


def _starts(rows: Array, waves: Array, paired: Array) -> Array:
    """(8, frequencies, 6): both senses of both kinds, each at two opposite relative phases."""
    matrix = unpack(np.abs(waves) ** 2 @ level_inverse(rows).T)
    electric, magnetic = _ellipse(matrix[:, :3, :3]), _ellipse(matrix[:, 3:, 3:])
    measured = waves[:, 0::2].conj() * waves[:, 1::2] * paired[0::2]
    starts = []
    for e in (electric, electric.conj()):
        for m in (magnetic, magnetic.conj()):
            model = (e @ rows[0::2, :3].T).conj() * (m @ rows[1::2, 3:].T)
            turn = np.exp(1j * np.angle(np.sum(measured * model.conj(), axis=1, keepdims=True)))
            starts += [np.hstack([e, m * turn]), np.hstack([e, -m * turn])]
    return np.array(starts)


def _ellipse(matrix: Array) -> Array:
    """The complex vector v whose Re v·vᴴ is nearest to each 3 × 3 matrix."""
    values, axes = np.linalg.eigh(matrix)
    size = np.sqrt(np.maximum(values, 0))
    return size[:, 2:] * axes[:, :, 2] + 1j * size[:, 1:2] * axes[:, :, 1]


def _misfit(rows: Array, waves: Array, groups: Array, source: Array) -> tuple[Array, Array]:
    """Model less readings, and the readings, each group turned to its best phase."""
    model = source @ rows.T
    turned = waves * (np.exp(1j * np.angle((model * waves.conj()) @ groups)) @ groups.T)
    return model - turned, turned


def _refine(rows: Array, waves: Array, groups: Array, start: Array) -> tuple[Array, Array]:
    """Levenberg–Marquardt on all frequencies at once, with the groups' phases eliminated."""
    source = start.copy()
    gram = np.kron(np.eye(2), rows.T @ rows)
    grouped_rows = np.einsum("ng,ni->ngi", groups, rows).reshape(len(rows), -1)
    group_power = np.maximum(np.abs(waves) ** 2 @ groups, 1e-200)
    residual = np.linalg.norm(_misfit(rows, waves, groups, source)[0], axis=1)
    damping = np.full(len(source), 1e-4)
    active = np.flatnonzero(residual > 1e-12)
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        misfit, turned = _misfit(rows, waves[active], groups, source[active])
        swing = ((1j * turned) @ grouped_rows).reshape(len(active), -1, 6)
        swing = np.concatenate([swing.real, swing.imag], 2) / np.sqrt(group_power[active, :, None])
        normal = gram - swing.transpose(0, 2, 1) @ swing + damping[active, None, None] * np.eye(12)
        slope = misfit @ rows
        step = np.linalg.solve(normal, np.hstack([slope.real, slope.imag])[..., None])[..., 0]
        trial = source[active] - step[:, :6] - 1j * step[:, 6:]
        reached = np.linalg.norm(_misfit(rows, waves[active], groups, trial)[0], axis=1)
        gain = residual[active] - reached
        better = gain > 0
        source[active[better]], residual[active[better]] = trial[better], reached[better]
        damping[active] = np.maximum(damping[active] * np.where(better, 0.2, 10), 1e-10)
        active = active[np.abs(gain) > 1e-6 * reached + 1e-12]
    return source, residual
