"""The key to a report's position numbers."""

from collections.abc import Collection, Iterable
from typing import Any

from labtem.config.bench import Axis
from labtem.report.model import Section, Table, number
from labtem.runner.positioning import placement_of
from labtem.units import Array

Poses = Iterable[tuple[str, dict[str, Any]]]  # by the position's name

_BY_HAND = ("placement", "place")  # the topics of instructions that make a position
_UNMOVED = "As mounted, with its TOP face up and its FRONT face toward the {}."
_SEEN_FROM = {"turntable": "above", "tilt": "the {}"}


def poses_by_hand(rotations: Array) -> Poses:
    """For saved files, which do not say how their positions were reached."""
    for position, turned in enumerate(rotations, 1):
        yield str(position), {"placement": placement_of(turned).instruction()}


def poses_of_run(
    stored: Iterable[tuple[str, int, dict[str, Any]]], apart: Collection[str]
) -> Poses:
    """The stages `apart` count their own positions, so they are named and come last."""
    for stage, position, pose in sorted(stored, key=lambda one: one[0] if one[0] in apart else ""):
        yield f"{stage.capitalize()} {position}" if stage in apart else str(position), pose


def positions_section(poses: Poses, motors: dict[str, Axis], facing: str = "port") -> Section:
    """Angles are the controllers' own numbers, so that they can be set again."""
    placed = _placed(poses)
    axes = list(dict.fromkeys(axis for angles_deg in placed.values() for axis in angles_deg))
    unmoved = _UNMOVED.format(facing)
    rows = [
        [position, words or unmoved, *(_angle(angles_deg.get(axis)) for axis in axes)]
        for (position, words), angles_deg in placed.items()
    ]
    caption = ["Left and right are as seen when facing the front."]
    if axes:
        caption.append("Each placement is made with the motors at zero.")
    caption += [_sense(axis, axis in motors and motors[axis].reversed, facing) for axis in axes]
    header = ["Position", "Placement", *(axis.capitalize() for axis in axes)]
    table = Table(header, rows, " ".join(caption), numeric_from=2)
    return Section("Key to the positions", [table] if rows else [])


def _placed(poses: Poses) -> dict[tuple[str, str], dict[str, float]]:
    """The first angles of each position and placement.

    A reading that asked for neither, such as the ambient scan, counts only if there is no other.
    """
    found: dict[tuple[str, str], dict[str, float]] = {}
    for position, pose in poses:
        words = " ".join(pose[topic] for topic in _BY_HAND if topic in pose)
        found[position, words] = found.get((position, words)) or pose.get("angles_deg", {})
    by_hand = {position for position, words in found if words}
    return {key: angles for key, angles in found.items() if key[1] or key[0] not in by_hand}


def _angle(angle_deg: float | None) -> str:
    return "–" if angle_deg is None else number(angle_deg, ".1f").removesuffix(".0") + "°"


def _sense(axis: str, clockwise: bool, facing: str) -> str:
    if axis == "rotator":
        front, right = ("+", "−") if clockwise else ("−", "+")
        return (
            f"At {front}120° the rotator brings up the face that was toward the {facing}, and at "
            f"{right}120° the one that was on the right."
        )
    sense = "clockwise" if clockwise else "anticlockwise"
    return f"The {axis} counts {sense} as seen from {_SEEN_FROM[axis].format(facing)}."
