"""What the spare readings of a phase scheme say about the set-up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.field_factor import field_direction
from labtem.analysis.readings import Readings
from labtem.analysis.rotations import Y
from labtem.analysis.schemes import Scheme, get_scheme
from labtem.units import Array, wavenumber

_MOST_FREQUENCIES = 40
_SMALLEST_RESIDUAL = 0.004  # below this, a fault cannot move the result by 0.1 dB
_LEFT_UNEXPLAINED = 0.2  # an explanation must shrink the residual to this fraction
_SMALLEST_OFFSET_M = 0.002


@dataclass(frozen=True)
class Diagnosis:
    """`misplaced` counts from 1: one position, or the two that share a hand placement.

    `offset_m` is the source's distance from the turning centre along x, y, z of `offset_frame`,
    "EUT" or "turntable", with None for a direction that the readings do not fix.
    """

    misplaced: tuple[int, ...] = ()
    offset_m: tuple[float | None, ...] | None = None
    offset_frame: str | None = None

    @property
    def warnings(self) -> list[str]:
        if self.misplaced:
            which = " and ".join(map(str, self.misplaced))
            subject = f"Positions {which} look" if self.misplaced[1:] else f"Position {which} looks"
            return [f"{subject} misplaced: all the others fit six dipoles. Measure again."]
        if self.offset_m:
            parts = [
                f"{axis} {'unknown' if value is None else f'{value * 100:+.1f} cm'}"
                for axis, value in zip("xyz", self.offset_m, strict=True)
            ]
            return [
                f"The source seems to be off the turning centre ({', '.join(parts)}, in the "
                f"{self.offset_frame}'s frame). Centre it and measure again."
            ]
        return []


def diagnose(readings: Readings, scheme: Scheme | str, e0: ArrayLike) -> Diagnosis:
    """Look for one cause that explains nearly all the misfit at the strongest frequencies."""
    scheme = get_scheme(scheme) if isinstance(scheme, str) else scheme
    whole = np.flatnonzero(readings.phase_known.all(axis=(1, 2)))
    if (
        scheme.phase != "common"
        or readings.channels != ("a",)
        or len(scheme) < 10
        or not len(whole)
    ):
        return Diagnosis()
    strongest = whole[np.argsort(-readings.level_dbm[whole].max(axis=(1, 2)))[:_MOST_FREQUENCIES]]
    chosen = readings.select(strongest)
    # Weak frequencies are noisier, so they keep their small share of the weight.
    waves = chosen.waves[:, :, 0] / max(np.linalg.norm(chosen.waves), 1e-150)
    rows = scheme.rows(field_direction(e0)[0])
    residual = float(np.linalg.norm(_misfit(rows, waves)))
    if residual < _SMALLEST_RESIDUAL:
        return Diagnosis()
    enough = _LEFT_UNEXPLAINED * residual

    singles = [(i,) for i in range(len(scheme))]
    upright = np.round(Y @ scheme.rotations, 6)
    pairs = [(i, j) for (i,) in singles for j in range(i) if (upright[i] == upright[j]).all()]
    offset_left, offset = _offset(scheme, rows, waves, wavenumber(chosen.frequency_hz))
    for suspects in (singles, pairs):
        left = np.array([
            np.linalg.norm(_misfit(np.delete(rows, out, 0), np.delete(waves, out, 1)))
            for out in suspects
        ])  # fmt: skip
        if len(left) > 1:
            best, second = np.argsort(left)[:2]
            if left[best] < min(enough, left[second] / 2, offset_left):
                return Diagnosis(misplaced=tuple(sorted(i + 1 for i in suspects[best])))
    return offset if offset_left < enough else Diagnosis()


def _misfit(rows: Array, waves: Array) -> Array:
    return waves - waves @ (rows @ np.linalg.pinv(rows, rcond=1e-9))


def _offset(scheme: Scheme, rows: Array, waves: Array, k: Array) -> tuple[float, Diagnosis]:
    """A source that sits d nearer the port arrives with its phase advanced by k·d."""
    in_eut = scheme.rotations[:, 2, :]
    # Each position is a turn of the first one that has the same side up.
    upright = np.round(Y @ scheme.rotations, 6)
    first = [np.flatnonzero((upright == up).all(axis=1))[0] for up in upright]
    on_table = (scheme.rotations @ scheme.rotations[first].transpose(0, 2, 1))[:, 2, :]
    found = [
        _fit_offset(frame, lever, rows, waves, k)
        for frame, lever in (("EUT", in_eut), ("turntable", on_table))
    ]
    return min(found, key=lambda candidate: candidate[0])


def _fit_offset(
    frame: str, lever: Array, rows: Array, waves: Array, k: Array
) -> tuple[float, Diagnosis]:
    offset = np.zeros(3)
    for _ in range(30):
        centred = waves * np.exp(-1j * np.outer(k, lever @ offset))
        misfit = _misfit(rows, centred).ravel().view(float)
        slopes = [_misfit(rows, -1j * np.outer(k, arm) * centred) for arm in lever.T]
        jacobian = np.array([slope.ravel().view(float) for slope in slopes]).T
        step = np.linalg.lstsq(jacobian, -misfit, rcond=1e-3)[0]
        offset += step / max(1.0, 2 * k.max() * float(np.linalg.norm(step)))
    left = float(np.linalg.norm(misfit))
    freedom = max(2 * len(k) * (len(rows) - 6) - 3, 1)
    normal = jacobian.T @ jacobian
    spread = np.diag(np.linalg.inv(normal + 1e-14 * np.eye(3)))
    error = np.sqrt(np.abs(spread) * max(left, 1e-4) ** 2 / freedom)
    fixed = error < 0.2 * np.linalg.norm(offset)
    if np.linalg.norm(offset[fixed]) < _SMALLEST_OFFSET_M:
        return np.inf, Diagnosis()
    parts = tuple(float(value) if ok else None for value, ok in zip(offset, fixed, strict=True))
    return left, Diagnosis(offset_m=parts, offset_frame=frame)
