"""Shares a scheme's rotations between the motors and the operator's hands.

The turntable carries the tilt axis, which carries the rotator, which carries the EUT. Hand
placements are made with every motor at zero.
"""

from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np

from labtem.analysis.rotations import DIAGONAL, FACES, Y, Z, orientation, rotation
from labtem.config.bench import Axis
from labtem.runner.cover import smallest_cover
from labtem.units import Array, wrap_deg

_AXES = {"turntable": Y, "tilt": Z, "rotator": DIAGONAL}
_ROTATOR_DEG = (0.0, -120.0, 120.0)
_OVER = np.diag([-1.0, -1.0, 1.0])  # half a turn about the cell's z

_orientation = lru_cache(maxsize=1024)(orientation)

Reached = dict[int, dict[str, float]]  # the motors' angles, by position


@dataclass(frozen=True)
class Placement:
    up: str = "top"
    toward_port: str = "front"
    tilt_deg: float = 0.0
    turn_deg: float = 0.0

    def rotation(self) -> Array:
        return _orientation(self.up, self.toward_port, self.tilt_deg, self.turn_deg).copy()

    def instruction(self, subject: str = "EUT", facing: str = "port") -> str:
        words = (
            f"Place the {subject} with its {self.up.upper()} face up and its "
            f"{self.toward_port.upper()} face toward the {facing}."
        )
        for verb, angle, view in (
            ("Tilt", self.tilt_deg, f"the {facing}"),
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
    return [Placement(*faces[i], tilt, turn) for i, tilt, turn in _tilts_and_turns(rest)]


def _tilts_and_turns(rotations: Array) -> list[tuple[int, float, float]]:
    """Those of the rotations that are a tilt and then a turn: the index, and the two angles."""
    which = np.flatnonzero(np.abs(rotations[:, 1, 2]) < 1e-7)
    if not len(which):
        return []
    turned = rotations[which]
    radians = np.arctan2(turned[:, [1, 0], [0, 2]], turned[:, [1, 2], [1, 2]])
    tilts, turns = wrap_deg(np.degrees(radians).round(6)).round(6).T.tolist()
    return list(zip(which.tolist(), tilts, turns, strict=True))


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


def placement_of(turned: Array) -> Placement:
    """The simplest way to reach a rotation by hand alone."""
    return min(_descriptions(turned), key=_effort)


def controller_angle(axis: Axis, angle_deg: float) -> float | None:
    """The controller's number for an angle: the equivalent within its limits nearest to zero."""
    own = (-angle_deg if axis.reversed else angle_deg) % 360
    equivalents = sorted((round(own + turns, 9) for turns in (0, -360, 360)), key=abs)
    return next((angle for angle in equivalents if axis.min <= angle <= axis.max), None)


def is_same_place(axis: Axis, one_deg: float, other_deg: float) -> bool:
    """A continuous table shows 359.9° beside 0°."""
    return bool(abs(wrap_deg(one_deg - other_deg)) <= axis.tolerance)


@dataclass(frozen=True)
class Plan:
    """`poses` is by position (from 1), in the order of measuring. Position 1 is first.

    `turned_over` has the positions that are read with the EUT the other way up.
    """

    poses: dict[int, Pose]
    proven_fewest: bool = True
    turned_over: tuple[int, ...] = ()


def plan_placements(rotations: Array, motors: dict[str, Axis], either_way_up: bool = False) -> Plan:
    """The fewest hand placements from which the motors reach every position.

    Half a turn about the cell's axis only changes the sign of a TEM mode's waves, if e0 is across
    the cell. With `either_way_up` that sign does not matter. Such a pose, or a placement at an
    odd angle that makes the most of a short travel, is used only where it saves a placement.
    """
    if len(upright := motor_poses(rotations, motors)) == len(rotations):
        return Plan(upright)
    plain = _placements(rotations, motors, to_limits=False)
    targets = [*rotations, *(_OVER @ rotations if either_way_up else ())]
    every = list(dict.fromkeys([*plain, *_placements(np.array(targets), motors, to_limits=True)]))
    exact = {placement: _reach(placement, rotations, motors) for placement in every}
    choices = [{placement: exact[placement] for placement in plain}, exact]
    if either_way_up:
        choices.append({p: _reach(p, _OVER @ rotations, motors) | exact[p] for p in every})

    chosen: dict[Placement, Reached] = {}
    for reach in choices:
        placements = list(reach)
        cover, proven = smallest_cover([frozenset(reach[p]) for p in placements])
        if not chosen or len(cover) < len(chosen):
            chosen = {placements[index]: reach[placements[index]] for index in cover}

    groups: dict[Placement, Reached] = {}
    for position in range(1, len(rotations) + 1):
        able = [placement for placement in chosen if position in chosen[placement]]
        placement = min(able, key=lambda p: position not in exact[p])
        groups.setdefault(placement, {})[position] = chosen[placement][position]
    untouched = list(groups) == [Placement()]
    return Plan(
        {
            position: Pose(None if untouched else placement, angles)
            for placement, reached in groups.items()
            for position, angles in reached.items()
        },
        proven,
        tuple(sorted(n for p, reached in groups.items() for n in reached if n not in exact[p])),
    )


def plan_poses(rotations: Array, motors: dict[str, Axis]) -> dict[int, Pose]:
    """A pose for each position (from 1), in the order that needs the fewest hand placements."""
    return plan_placements(rotations, motors).poses


def motor_poses(rotations: Array, motors: dict[str, Axis]) -> dict[int, Pose]:
    """The positions that need no hands, from the EUT mounted top up and front toward the port."""
    reached = _reach(Placement(), rotations, motors)
    return {position: Pose(None, angles) for position, angles in sorted(reached.items())}


@lru_cache(maxsize=1024)
def _undoing(name: str, angle_deg: float) -> Array:
    return rotation(_AXES[name], -angle_deg)


def _can_turn(motors: dict[str, Axis], name: str, angle_deg: float) -> bool:
    return not angle_deg or (
        name in motors and controller_angle(motors[name], angle_deg) is not None
    )


def _reach(placement: Placement, rotations: Array, motors: dict[str, Axis]) -> Reached:
    """The positions that the motors reach from a placement, each with the least turning."""
    by_motors, ways = rotations @ placement.rotation().T, []
    for about_diagonal in _ROTATOR_DEG if "rotator" in motors else (0.0,):
        for index, tilt, turn in _tilts_and_turns(by_motors @ _undoing("rotator", about_diagonal)):
            # A placement's own angles are rounded, which must not leave a motor a hair to turn.
            rounded = (round(angle, 5) + 0.0 for angle in (turn, tilt, about_diagonal))
            angles = dict(zip(_AXES, rounded, strict=True))
            if all(_can_turn(motors, *move) for move in angles.items()):
                ways.append((index + 1, {name: angles[name] for name in _AXES if name in motors}))
    return dict(sorted(ways, key=lambda way: sum(map(abs, way[1].values())))[::-1])


def _placements(rotations: Array, motors: dict[str, Axis], to_limits: bool) -> list[Placement]:
    """Those that reach a position with each motor at zero or at an angle of the position's own.

    With `to_limits`, an axis of short travel may be at an end of it too: whatever one placement
    reaches on an axis, it still reaches when it is turned until one position lies there. The
    easiest come first.
    """
    by_hand: dict[bytes, Array] = {}
    for target in rotations:
        ways = _descriptions(target)
        useful = {
            "turntable": {0.0, *(way.turn_deg for way in ways)},
            "tilt": {0.0, *(way.tilt_deg for way in ways)},
            "rotator": set(_ROTATOR_DEG),
        }
        turned = target[None]
        for name in (name for name in _AXES if name in motors):
            angles = useful[name] | (_ends_deg(motors[name]) if to_limits else set())
            least_first = sorted(angles, key=lambda angle: (abs(angle), angle < 0))
            undoings = [_undoing(name, a) for a in least_first if _can_turn(motors, name, a)]
            turned = (np.array(undoings)[:, None] @ turned).reshape(-1, 3, 3)
        by_hand |= zip(map(bytes, turned.round(7) + 0.0), turned, strict=True)
    found = (min(ways, key=_effort) for ways in map(_descriptions, by_hand.values()) if ways)
    return sorted(dict.fromkeys(found), key=_effort)


def _ends_deg(axis: Axis) -> set[float]:
    """The ends of a travel under a full turn, and the multiples of 45°, which are easier to set."""
    if axis.max - axis.min >= 360:
        return set()
    sense = -1 if axis.reversed else 1
    return {sense * axis.min, sense * axis.max, *np.arange(-135.0, 181, 45).tolist()}
