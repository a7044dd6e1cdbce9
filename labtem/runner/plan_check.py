"""Holds a procedure's steps against the bench, whatever the procedure itself has checked."""

from collections import Counter
from collections.abc import Sequence

from labtem.errors import InputError
from labtem.runner.positioning import controller_angle
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step


def check_plan(steps: Sequence[Step], preflight: Preflight) -> None:
    bench = preflight.bench
    for key, count in Counter(step.key for step in steps).items():
        if count > 1:
            raise InputError(f"{count} steps have the same {key}, so only one would be measured")
    for role in {role for step in steps for role in step.action.roles} - {"operator"}:
        preflight.capabilities(role)
    moves = {move for step in steps if step.pose for move in step.pose.angles_deg.items()}
    for name, angle_deg in moves:
        if name not in bench.motors:
            raise InputError(f"the sequence needs [axes.{name}], which bench '{bench.name}' lacks")
        if controller_angle(bench.motors[name], angle_deg) is None:
            raise InputError(f"{angle_deg:g}° is outside the travel of the {name}")
    if any(step.pose for step in steps):
        zeros = {(name, 0.0) for name in bench.motors}
        for name, angle_deg in sorted(moves | zeros):
            _check_controller_travel(name, angle_deg, preflight)


def _check_controller_travel(name: str, angle_deg: float, preflight: Preflight) -> None:
    travel, axis = preflight.controller_travel(name), preflight.bench.motors[name]
    if travel and controller_angle(preflight.motor(name), angle_deg) is None:
        lowest, highest = travel
        raise InputError(
            f"the {name} must turn to {controller_angle(axis, angle_deg):g}°, but the "
            f"{axis.instrument} limits its travel to {lowest:g}° to {highest:g}°, and axes.{name} "
            f"to {axis.min:g}° to {axis.max:g}°. Give `min` and `max` the controller's limits, "
            "or widen those"
        )
