from itertools import combinations, pairwise

import numpy as np
import pytest
from pytest import approx

from labtem.config.bench import Axis
from labtem.runner.positioning import controller_angle, plan_poses
from labtem_sim import Motor, Simulator, Wiring, WorldSpec
from support import positions

AXES = ("turntable", "tilt", "rotator")


def plan(scheme, names, **limits):
    return plan_poses(
        np.array(positions(scheme)), {name: Axis(axis="X", **limits) for name in names}
    )


@pytest.mark.parametrize("names", [c for n in range(4) for c in combinations(AXES, n)], ids=str)
@pytest.mark.parametrize("scheme", ["iec-3", "tem-6", "gtem-12", "iec-12", "gtem-24"])
def test_the_words_and_angles_bring_the_simulated_eut_to_each_position(scheme, names):
    poses = plan(scheme, names)
    assert sorted(poses) == list(range(1, len(positions(scheme)) + 1))
    with Simulator(
        WorldSpec(), Wiring({}, motors=tuple(Motor(n, "", n) for n in names))
    ) as simulator:
        stage = simulator.world.stage
        for position, pose in poses.items():
            for axis in stage.axes.values():
                axis.halt_at(0)
            if pose.placement:
                assert simulator.twins["operator"].follow(pose.placement.instruction()) == "DONE"
            for name, angle in pose.angles_deg.items():
                stage.axes[name].halt_at(angle)
            assert stage.rotation == approx(positions(scheme)[position - 1], abs=1e-6)


@pytest.mark.parametrize(
    ("scheme", "names", "count"),
    [
        ("gtem-12", (), 12),
        ("gtem-12", AXES[:1], 6),
        ("gtem-12", AXES[:2], 3),
        ("gtem-24", AXES[:1], 6),
        ("gtem-24", AXES, 0),
        ("iec-3", AXES[2:], 0),
    ],
)
def test_hands_are_needed_as_seldom_as_possible(scheme, names, count):
    placements = [None, *(pose.placement for pose in plan(scheme, names).values())]
    assert sum(a != b for a, b in pairwise(placements)) == count


def test_travel_limits_shape_the_plan():
    poses = plan("gtem-24", AXES[:1], min=0, max=100)
    assert all(0 <= pose.angles_deg["turntable"] <= 100 for pose in poses.values())
    assert controller_angle(Axis(axis="X", min=0, max=360), -90) == 270
    assert controller_angle(Axis(axis="X", min=0, max=100), -90) is None
    assert controller_angle(Axis(axis="X", min=0, max=100, reversed=True), -90) == 90
