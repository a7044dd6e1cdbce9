from itertools import combinations, pairwise

import numpy as np
import pytest
from pytest import approx

from labtem.config.bench import Axis
from labtem.runner.positioning import controller_angle, plan_placements, plan_poses
from labtem_sim import Motor, Simulator, Wiring, WorldSpec
from support import P, positions, turn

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


def can_share_a_placement(rotations, travel_deg):
    """They differ only by turns about the vertical, all within one travel of the turntable."""
    turns = [one @ rotations[0].T for one in rotations]
    if not all(one[1, 1] > 1 - 1e-9 for one in turns):
        return False
    angles = np.sort([np.degrees(np.arctan2(one[0, 2], one[2, 2])) for one in turns])
    return 360 - np.diff(angles, append=angles[0] + 360).max() <= travel_deg + 1e-6


def fewest_by_brute_force(rotations, travel_deg):
    if not rotations:
        return 0
    first, *rest = rotations
    mates = [i for i, one in enumerate(rest) if can_share_a_placement([first, one], travel_deg)]
    return 1 + min(
        fewest_by_brute_force([one for i, one in enumerate(rest) if i not in group], travel_deg)
        for size in range(len(mates) + 1)
        for group in combinations(mates, size)
        if can_share_a_placement([first, *(rest[i] for i in group)], travel_deg)
    )


def assert_reached(poses, rotations, axis, either_way_up=()):
    for position, target in enumerate(rotations, 1):
        pose = poses[position]
        angle = pose.angles_deg["turntable"]
        sense = -1 if axis.reversed else 1
        assert any(axis.min <= sense * angle + more <= axis.max for more in (-360, 0, 360))
        placed = pose.placement.rotation() if pose.placement else np.eye(3)
        over = turn("z", 180 * (position in either_way_up))
        assert turn("y", angle) @ placed == approx(over @ target, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_own_positions_take_as_few_placements_as_brute_force_finds(seed):
    random = np.random.default_rng(seed)
    bases = [P[0], turn("z", 35.2643896828) @ P[1]]
    angles = random.integers(36, size=7) * 10 if seed % 2 else random.uniform(0, 360, 7)
    rotations = [turn("y", angle) @ bases[random.integers(2)] for angle in angles]
    low, high = -10.0 * random.integers(8), 10.0 * random.integers(1, 15)
    axis = Axis(axis="X", min=low, max=high, reversed=seed % 3 == 0)
    found = plan_placements(np.array(rotations), {"turntable": axis})
    assert_reached(found.poses, rotations, axis)
    placements = [pose.placement for pose in found.poses.values()]
    moves = 1 + sum(a != b for a, b in pairwise(placements))
    assert found.proven_fewest and moves == fewest_by_brute_force(rotations, high - low)


def test_iec_12_takes_three_placements_either_way_up_and_else_five():
    rotations, axis = np.array(positions("iec-12")), Axis(axis="X")
    for either_way_up, count in ((True, 3), (False, 5)):
        found = plan_placements(rotations, {"turntable": axis}, either_way_up)
        assert_reached(found.poses, rotations, axis, found.turned_over)
        assert len({pose.placement for pose in found.poses.values()}) == count


def test_the_eut_is_placed_as_the_scheme_says_where_nothing_is_saved_otherwise():
    placed = [pose.placement for pose in plan("turntable-12", AXES[:1]).values()][::4]
    assert np.array([placement.rotation() for placement in placed]) == approx(np.array(P))
