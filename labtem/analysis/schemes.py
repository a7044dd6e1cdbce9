"""A scheme is data: rotations and channels. What it can determine follows from its matrix."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from labtem.analysis.rotations import ORTHO, X, Y, Z, rotation
from labtem.errors import InputError, suggestion
from labtem.units import Array

# How much of the waves (a, b) each channel holds.
CHANNELS = {"a": (1, 0), "b": (0, 1), "sum": (1, 1), "diff": (1, -1)}
HYBRID = ("sum", "diff")
_SOURCE_COLUMNS = {"any": [1] * 6, "electric": [1, 1, 1, 0, 0, 0], "magnetic": [0, 0, 0, 1, 1, 1]}
_UPPER = np.triu_indices(6)
_WEIGHT = np.where(_UPPER[0] == _UPPER[1], 1, np.sqrt(2))


@dataclass(frozen=True, eq=False)
class Scheme:
    """`rotations` is (positions, 3, 3), from EUT to cell coordinates.

    `phase` says what phases are measured against: one fixed reference, the other channel of the
    same position, or nothing. `source` is what the scheme assumes the EUT to be.

    With `strongest_triple`, the power comes from the three successive positions that hold the
    highest level. `triples` names them instead (from 0), for the standard's field alone: a lower
    field than from the first four, the twelve-face method's own, is never given.
    """

    name: str
    rotations: Array
    channels: tuple[str, ...] = ("a",)
    phase: Literal["none", "position", "common"] = "common"
    source: Literal["any", "electric", "magnetic"] = "any"
    strongest_triple: bool = False
    tem_mode: bool = True
    triples: tuple[tuple[int, int, int], ...] = ()

    def __len__(self) -> int:
        return len(self.rotations)

    @property
    def columns(self) -> Array:
        """Which of the six moments the scheme allows for."""
        return np.array(_SOURCE_COLUMNS[self.source], bool)

    def rows(self, direction: Array = Y, channels: tuple[str, ...] | None = None) -> Array:
        """The forward model, (positions·channels, 6): waves = |e0| · rows @ (m_e, jk·m_m).

        TN 1017 equation 2.10. Without a TEM mode, `direction` is that of the mode's electric
        field, or of its magnetic field for a magnetic source (equations 2.5 and 2.6).
        """
        magnetic = np.cross(Z, direction) if self.tem_mode else direction
        shares = [CHANNELS[name] for name in channels or self.channels]
        rows = [
            np.concatenate([(a + b) * direction @ turn, (a - b) * magnetic @ turn])
            for turn in self.rotations
            for a, b in shares
        ]
        return -0.5 * np.array(rows) * self.columns


def pack(matrix: Array) -> Array:
    """Symmetric (..., 6, 6) matrices as (..., 21) vectors with the same inner product."""
    return matrix[..., _UPPER[0], _UPPER[1]] * _WEIGHT


def unpack(packed: Array) -> Array:
    matrix = np.empty((*packed.shape[:-1], 6, 6))
    matrix[..., _UPPER[0], _UPPER[1]] = matrix[..., _UPPER[1], _UPPER[0]] = packed / _WEIGHT
    return matrix


def lift(left: Array, right: Array) -> Array:
    """The (..., 21) vector whose product with pack(Re x·xᴴ) is Re (left·x)(right·x)*."""
    i, j = _UPPER
    return (left[..., i] * right[..., j] + left[..., j] * right[..., i]).real * _WEIGHT / 2


def coherence(source: Array) -> Array:
    """pack(Re x·xᴴ) for (..., 6) complex sources: all that levels can depend on."""
    return lift(source, source.conj())


def level_inverse(rows: Array) -> Array:
    """The (21, readings) matrix that takes powers to the least-squares coherence."""
    return np.linalg.pinv(lift(rows, rows), rcond=1e-9)


@cache
def pattern_space() -> Array:
    """The projector on the 19 of the coherence's 21 numbers that shape the far field."""
    rows = get_scheme("gtem-24").rows()
    return level_inverse(rows) @ lift(rows, rows)


@dataclass(frozen=True)
class Abilities:
    """What a set of readings determines exactly."""

    power: bool
    magnitudes: bool
    pattern: bool
    moments: bool
    spare_readings: int

    def __str__(self) -> str:
        found = ["the exact power" if self.power or self.moments else "an estimate of the power"]
        if self.moments:
            found.append("the moments with their phases")
        elif self.magnitudes:
            found.append("the sizes of the moments")
        if self.pattern or self.moments:
            found.append("the free-space pattern")
        return "; ".join(found)


def abilities(
    scheme: Scheme, phase: bool, direction: Array = Y, channels: tuple[str, ...] | None = None
) -> Abilities:
    """A quantity is determined by levels when it lies in the row space of their matrix."""
    rows = scheme.rows(direction, channels)
    projector = level_inverse(rows) @ lift(rows, rows)
    allowed = pack(np.outer(scheme.columns, scheme.columns)) > 0

    def seen(quantities: Array, through: Array = projector) -> bool:
        wanted = quantities * allowed
        return bool(np.allclose(wanted @ through, wanted, atol=1e-7))

    rank = int(np.linalg.matrix_rank(rows, tol=1e-9))
    moments = phase and scheme.phase != "none" and rank == scheme.columns.sum()
    if scheme.phase == "position" and moments:
        hybrid = scheme.rows(direction, HYBRID)
        own_kind = np.diag(pack(np.kron(np.eye(2), np.ones((3, 3)))))
        moments = seen(own_kind, level_inverse(hybrid) @ lift(hybrid, hybrid))
    return Abilities(
        power=seen(pack(np.eye(6))) and not scheme.strongest_triple,
        magnitudes=seen(lift(np.eye(6), np.eye(6))),
        pattern=seen(pattern_space()),
        moments=bool(moments),
        spare_readings=len(rows) - rank if moments else 0,
    )


def _then(positions: list[Array], axis: Array, *angles_deg: float) -> list[Array]:
    return [rotation(axis, angle) @ position for position in positions for angle in angles_deg]


SCHEME_NAMES = (
    "iec-3", "tem-6", "gtem-6", "gtem-12", "iec-12", "turntable-12", "gtem-24",
    "electric-3", "magnetic-3", "tem-3", "guide-electric-6", "guide-magnetic-6",
)  # fmt: skip
# These give the exact power from the levels at one port.
EXACT_ONE_PORT = ("gtem-6", "gtem-12", "gtem-24")
# The positions of `turntable-12` that read what each triple of `iec-12` does. That scheme turns
# the EUT's top to the port four times and its bottom never, so two more triples hold the bottom.
_TURNTABLE_TRIPLES = ((0, 4, 8), (1, 11, 7), (2, 6, 8), (3, 9, 7), (1, 5, 9), (2, 6, 10))


def get_scheme(name: str, tilt_deg: float = 45.0) -> Scheme:
    """A named scheme. `tilt_deg` is TN 1017's θ0, for those built on the `tem-6` positions."""
    name = name.strip().lower()
    tilted = _then(ORTHO, Z, tilt_deg, tilt_deg + 90)
    match name:
        case "iec-3":
            return Scheme(name, np.array(ORTHO), phase="none")
        case "tem-6":
            return Scheme(name, np.array(tilted), HYBRID, "position")
        case "gtem-6":
            return Scheme(name, np.array(_then(ORTHO, Y, 0, 180)))
        case "gtem-12":
            return Scheme(name, np.array(_then(tilted, Y, 0, 180)))
        case "gtem-24":
            return Scheme(name, np.array(_then(tilted, Y, 0, 90, 180, 270)))
        case "iec-12":
            faces = [p @ rotation(Y, angle) for angle in (0, 90, 180, 270) for p in ORTHO]
            return Scheme(name, np.array(faces), phase="none", strongest_triple=True)
        case "turntable-12":
            turned = np.array(_then(ORTHO, Y, 0, 90, 180, 270))
            return Scheme(name, turned, triples=_TURNTABLE_TRIPLES)
        case "tem-3":
            return Scheme(name, np.array(ORTHO), HYBRID, "none")
    if name not in SCHEME_NAMES:
        raise InputError(f"unknown scheme '{name}'; {suggestion(name, SCHEME_NAMES)}")
    in_guide = name.startswith("guide")
    return Scheme(
        name,
        np.array(_then(ORTHO, X, 0, 180) if in_guide else ORTHO),
        phase="none",
        source="electric" if "electric" in name else "magnetic",
        tem_mode=not in_guide,
    )
