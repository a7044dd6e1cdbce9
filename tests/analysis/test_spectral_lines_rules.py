import numpy as np
import pytest

from labtem.analysis.spectral_lines import drift_reach_hz, drifting_lines, noise_floor_dbm

GRID_HZ = 50e6 + 60e3 * np.arange(60)  # the reach is four RBWs here: eight points


def followed(*positions):
    """Each position is its tops, as {row: level}."""
    level = np.zeros((len(GRID_HZ), len(positions)))
    for position, tops in enumerate(positions):
        level[list(tops), position] = list(tops.values())
    top = level > 0
    lines = drifting_lines(GRID_HZ, level, top, np.full(60, 120e3), np.flatnonzero(top.any(axis=1)))
    return [(line.rows.tolist(), line.certain) for line in lines]


def test_a_line_may_drift_by_four_rbws_or_by_its_share():
    assert drift_reach_hz(50e6, 120e3) == 480e3
    assert drift_reach_hz(500e6, 120e3) == pytest.approx(2e6)


def test_a_line_is_followed_outward_from_its_strongest_position():
    assert followed({10: 20}, {17: 20}, {24: 30}) == [([10, 17, 24], True)]
    assert followed({10: 30}, {17: 20}, {26: 20}) == [([10, 17, 10], False)]


def test_three_places_are_a_drift_though_a_position_misses_it():
    assert followed({10: 30}, {13: 20}, {16: 20}, {}) == [([10, 13, 16, 10], True)]


def test_each_of_several_lines_is_followed_to_its_nearest_top():
    assert followed({10: 30, 40: 20}, {13: 29, 44: 19}) == [([10, 13], True), ([40, 44], True)]
    assert followed({20: 30}, {14: 10, 23: 10})[0] == ([20, 23], True)


def test_steady_lines_side_by_side_are_not_one():
    assert followed({10: 30, 14: 20}, {14: 25}) == []


def test_each_position_has_its_own_floor_to_the_end_of_each_sweep():
    level = np.tile([-100.0, -80.0], (160, 1))
    same_sweep = np.arange(159) != 9  # ten points, too few for a floor, and then a sweep
    floor = noise_floor_dbm(level, same_sweep)
    assert np.isnan(floor[:10]).all() and (floor[10:] == [-100, -80]).all()
