"""Shares a scheme's rotations between the motors and the operator's hands.

The turntable carries the tilt axis, which carries the rotator, which carries the EUT. Hand
placements are made with every motor at zero.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import product

import numpy as np

from labtem.analysis.rotations import DIAGONAL, FACES, Y, Z, orientation, rotation
from labtem.config.bench import Axis
from labtem.units import Array, wrap_deg

_AXES = {"turntable": Y, "tilt": Z, "rotator": DIAGONAL}


@dataclass(frozen=True)
class Placement:
    up: str = "top"
    toward_port: str = "front"
    tilt_deg: float = 0.0
    turn_deg: float = 0.0

    def rotation(self) -> Array:
        return orientation(self.up, self.toward_port, self.tilt_deg, self.turn_deg)

    def instruction(self, subject: str = "EUT") -> str:
        words = (
            f"Place the {subject} with its {self.up.upper()} face up and its "
            f"{self.toward_port.upper()} face toward the port."
        )
        for verb, angle, view in (
            ("Tilt", self.tilt_deg, "the port"),
            ("Turn", self.turn_deg, "above"),
        ):
            if angle:
                sense = "anticlockwise" if angle > 0 else "clockwise"
                words += f" {verb} it {abs(angle):g}° {sense} as seen from {view}."
        return words


@dataclass(frozen=True)
class Pose:
    """Angles are right-handed, by axis name. With no placement the EUT stays as it was mounted."""

    placement: Placement | None = None
    angles_deg: dict[str, float] = field(default_factory=dict)


@cache
def _upright() -> tuple[list[tuple[str, str]], Array]:
    faces = [(up, front) for up in FACES for front in FACES if not FACES[up] @ FACES[front]]
    return faces, np.array([orientation(*pair) for pair in faces])


def _descriptions(turned: Array) -> list[Placement]:
    """Every way to say a rotation as two faces, a tilt and a turn."""
    faces, upright = _upright()
    rest = turned @ upright.transpose(0, 2, 1)
    tilts = np.degrees(np.arctan2(rest[:, 1, 0], rest[:, 1, 1])).round(6)
    turns = np.degrees(np.arctan2(rest[:, 0, 2], rest[:, 2, 2])).round(6)
    return [
        Placement(*faces[i], float(wrap_deg(tilts[i])), float(wrap_deg(turns[i])))
        for i in np.flatnonzero(np.abs(rest[:, 1, 2]) < 1e-7)
    ]


def _effort(placement: Placement) -> tuple[object, ...]:
    tilt, turn = placement.tilt_deg, placement.turn_deg
    return (
        bool(tilt) + bool(turn),
        abs(tilt),
        abs(turn),
        tilt < 0,
        turn < 0,
        placement != Placement(),
    )


def controller_angle(axis: Axis, angle_deg: float) -> float | None:
    """The controller's number for an angle: the equivalent within its limits nearest to zero."""
    own = (-angle_deg if axis.reversed else angle_deg) % 360
    equivalents = sorted((own, own - 360, own + 360), key=abs)
    return next((angle for angle in equivalents if axis.min <= angle <= axis.max), None)


def is_same_place(axis: Axis, one_deg: float, other_deg: float) -> bool:
    """A continuous table shows 359.9° beside 0°."""
    return bool(abs(wrap_deg(one_deg - other_deg)) <= axis.tolerance)


def plan_poses(rotations: Array, motors: dict[str, Axis]) -> dict[int, Pose]:
    """A pose for each position (from 1), in the order that needs the fewest hand placements.

    The choice is greedy: each placement is the one from which the motors reach most of the
    positions that are left.
    """
    reach = _reach(rotations, motors)
    left, groups = set(range(1, len(rotations) + 1)), []
    while left:
        best = min(reach, key=lambda p: (-len(left & reach[p].keys()), _effort(p)))
        groups.append((best, sorted(left & reach[best].keys())))
        left -= reach[best].keys()
    untouched = [placement for placement, _ in groups] == [Placement()]
    return {
        position: Pose(None if untouched else placement, reach[placement][position])
        for placement, positions in sorted(groups, key=lambda group: group[1])
        for position in positions
    }


def motor_poses(rotations: Array, motors: dict[str, Axis]) -> dict[int, Pose]:
    """The positions that need no hands, from the EUT mounted top up and front toward the port."""
    reached = _reach(rotations, motors).get(Placement(), {})
    return {position: Pose(None, angles) for position, angles in sorted(reached.items())}


def _reach(
    rotations: Array, motors: dict[str, Axis]
) -> dict[Placement, dict[int, dict[str, float]]]:
    """For each placement, the positions that the motors then reach, and their angles."""
    reach: dict[Placement, dict[int, dict[str, float]]] = {}
    names = [name for name in _AXES if name in motors]
    for position, target in enumerate(rotations, 1):
        ways = _descriptions(target)
        useful = {
            "turntable": {0.0, *(way.turn_deg for way in ways)},
            "tilt": {0.0, *(way.tilt_deg for way in ways)},
            "rotator": {0.0, -120.0, 120.0},
        }
        choices = [
            [a for a in useful[name] if controller_angle(motors[name], a) is not None]
            for name in names
        ]
        for angles in sorted(product(*choices), key=lambda angles: sum(map(abs, angles))):
            by_hand = target
            for name, angle in zip(names, angles, strict=True):
                by_hand = rotation(_AXES[name], -angle) @ by_hand
            if found := _descriptions(by_hand):
                placement = min(found, key=_effort)
                reach.setdefault(placement, {}).setdefault(
                    position, dict(zip(names, angles, strict=True))
                )
    return reach
