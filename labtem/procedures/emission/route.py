"""The way that an emission test takes through its positions, with the fewest hand placements."""

from labtem.analysis.field_factor import field_direction
from labtem.analysis.schemes import Scheme
from labtem.config.bench import Bench
from labtem.procedures.emission.riding.heard import PHASE_STAGES
from labtem.runner.positioning import Plan, Pose, plan_placements, plan_poses
from labtem.runner.steps import Step
from labtem.store.run import Run

CLOSING_STAGES = ("repeat", PHASE_STAGES["repeat"])


def placements(scheme: Scheme, bench: Bench) -> Plan:
    return plan_placements(scheme.rotations, bench.motors, _either_way_up(scheme, bench))


def _either_way_up(scheme: Scheme, bench: Bench) -> bool:
    """With no motor, turning the EUT over would only read one placement twice."""
    levels_of_a_tem_mode = scheme.phase == "none" and scheme.tem_mode
    direction, _ = field_direction(bench.cell.e0_vector)
    return levels_of_a_tem_mode and bool(bench.motors) and not direction[2]


def remarks(plan: Plan) -> list[str]:
    said = []
    if plan.turned_over:
        said.append(
            "To save hand placements, these positions are read with the EUT turned over about the "
            f"cell's axis, which gives the same levels: {', '.join(map(str, plan.turned_over))}."
        )
    if not plan.proven_fewest:
        said.append("These are too many positions to be sure of the fewest hand placements.")
    return said


def as_begun(run: Run, steps: list[Step], scheme: Scheme, bench: Bench) -> dict[int, Pose] | None:
    """The scheme's own orientations, for a run whose readings were not placed as the steps are.

    Finals are then read as their peaks were, and an EUT that was moved by hand is not taken to be
    as it was mounted.
    """
    if not _either_way_up(scheme, bench):
        return None
    planned = {step.key: step.instructions.get("placement") for step in steps}
    if all(read.pose.get("placement") == planned.get(read.key) for read in run.readings("scan")):
        return None
    return plan_poses(scheme.rotations, bench.motors)


def way_back(steps: list[Step]) -> dict[int, Step]:
    """A step of each position, in the order for final readings.

    It starts in the placement where the scan ends, visits each other once, and ends in the first,
    which is read again. No order takes fewer placements.
    """
    return {step.key.position: step for step in reversed(steps) if step.key.stage == "scan"}


def with_finals(steps: list[Step]) -> list[Step]:
    """The scan's own steps stand in for the final readings."""
    repeat = [step for step in steps if step.key.stage in CLOSING_STAGES]
    prescan = [step for step in steps if step.key.stage not in CLOSING_STAGES]
    return [*prescan, *way_back(steps).values(), *repeat]
