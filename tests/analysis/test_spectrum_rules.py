"""Limits, coverage, lines and clearing, on both sides of each threshold."""

import numpy as np
import pytest
from pytest import approx

from labtem.analysis.clearing import Dwell
from labtem.analysis.coverage import coverage, in_words, joined, measured_ranges
from labtem.analysis.limits import Limit, Segment, highest_peaks, nearest
from labtem.analysis.spectral_lines import drifting_lines, in_skirt, noise_floor_dbm, tops
from labtem.formats.limit_table import read_limit
from labtem.formats.text import File
from support import SEQUENCES


def lines(name, mhz, distance_m=None):
    limit = read_limit(File.read(SEQUENCES / f"limits/{name}.csv"), name)
    return {
        (line.detector, line.distance_m, line.ground_plane): {
            mhz[row]: round(line.level_dbuv_m[index], 2) for index, row in enumerate(line.rows)
        }
        for line in limit.lines(1e6 * np.array(mhz, float), distance_m)
    }


def test_class_b_has_each_band_at_its_own_site_with_both_detectors():
    assert lines("cispr32-b", [29, 230, 231, 3000, 3001, 6000, 6001]) == {
        ("quasi-peak", 10, None): {230: 30, 231: 37},
        ("average", 3, False): {3000: 50, 3001: 54, 6000: 54},
        ("peak", 3, False): {3000: 70, 3001: 74, 6000: 74},
    }


def test_a_listed_distance_is_taken_and_any_other_scaled():
    assert lines("cispr32-b", [100], 3) == {("quasi-peak", 3, None): {100: 40}}
    assert lines("cispr32-b", [100], 1) == {("quasi-peak", 1, None): {100: 50}}
    assert lines("cispr32-b", [2000], 30)["peak", 30, False] == {2000: 50}


def test_the_fcc_peak_limit_is_20_db_over_the_average():
    assert lines("fcc-b", [2000])["peak", 3, None] == {2000: 73.98}
    assert lines("fcc-a", [2000])["peak", 10, None] == {2000: 69.54}


@pytest.mark.parametrize(
    ("mhz", "detectors"),
    [
        ([900, 1000], {"quasi-peak"}),
        ([1000, 1100], {"average", "peak"}),
        ([1000], {"quasi-peak", "average", "peak"}),
        ([900, 1000, 1100], {"quasi-peak", "average", "peak"}),
    ],
)
def test_a_scan_that_ends_where_the_detector_changes_is_not_of_the_band_beyond(mhz, detectors):
    assert {kind[0] for kind, at in lines("cispr32-b", mhz).items() if 1000 in at} == detectors


def test_a_scan_that_starts_at_a_step_meets_the_tighter_value():
    assert lines("cispr32-b", [230, 300])["quasi-peak", 10, None] == {230: 30, 300: 37}


def test_a_slope_is_straight_against_log_frequency_and_at_gives_the_lowest():
    limit = Limit("", (Segment(1e6, 1e8, 60, 40, 3), Segment(1e6, 1e8, 55, 55, 3, "average")))
    level, detector = limit.at(np.array([1e6, 1e7, 1e9]), 3)
    assert level == approx([55, 50, np.nan], nan_ok=True) and list(detector[:2]) == [0, 2]


def test_peaks_keep_apart_and_points_are_found():
    grid, height = np.arange(6.0), np.array([1, 5, 4, 3, np.nan, 2])
    assert list(highest_peaks(grid, height, np.ones(6), 9)) == [1, 3, 5]
    assert list(highest_peaks(grid, height, np.ones(6), 2)) == [1, 3]
    assert list(nearest(grid, np.array([-3, 1.49, 1.51, 9]))) == [0, 1, 2, 5]


def measured(points, rbw, spot=False):
    points = np.array(points, float)
    return measured_ranges(points, joined(points, np.full(len(points), rbw), spot))


def test_what_counts_as_measured():
    assert measured([10, 11, 12.1], 1.0) == [(10, 11), (12.1, 12.1)]
    assert measured(range(100, 120), 0.1) == [(100, 119)]
    assert len(measured(range(100, 119), 0.1)) == 19
    assert len(measured(range(100, 120), 0.1, spot=True)) == 20
    with_gaps = [*range(100, 120), 150, *range(200, 300, 5)]
    assert measured(with_gaps, 0.0) == [(100, 119), (150, 150), (200, 295)]
    assert len(measured([*range(100, 120), *range(121, 140)], 0.1)) == 2


def test_coverage_splits_three_ways():
    found = coverage(
        [(1, 1), (5, 20), (25, 25), (30, 60)], [(40, 50), (10, 40), (12, 14), (70, 80)]
    )
    assert found.judged_hz == [(10, 20), (25, 25), (30, 50)]
    assert found.unmeasured_hz == [(20, 30), (70, 80)]
    assert found.unjudged_hz == [(1, 1), (5, 10), (50, 60)]


def test_ranges_in_words():
    assert in_words([(1e6, 2e6), (3e6, 3e6)]) == "1 MHz to 2 MHz, the spot frequency 3 MHz"
    assert in_words([(f, f) for f in range(1, 6)]) == "5 spot frequencies from 1 Hz to 5 Hz"
    many = [(f, f + 1) for f in range(1, 10, 2)]
    assert in_words(many) == "1 Hz to 2 Hz, 3 more ranges, 9 Hz to 10 Hz"


def test_the_floor_is_each_sweeps_own_and_unknown_for_a_short_one():
    level = np.concatenate([np.full(150, -90.0), np.full(15, -80.0), np.full(14, -70.0)])
    level[[5, 149]] = -20
    floor = noise_floor_dbm(level, ~np.isin(np.arange(178), [149, 164]))
    assert floor == approx([-90] * 150 + [-80] * 15 + [np.nan] * 14, nan_ok=True)


def test_a_top_stands_over_6_db_clear_and_a_flat_one_counts_once():
    level = np.array([0, 6, 0, 6.1, 0, 8, 9, 9, 8])
    assert list(np.flatnonzero(tops(level, np.zeros(9)))) == [3, 6]


@pytest.mark.parametrize(
    ("rbws", "level", "other_side", "inside"),
    [
        (0.5, 0.9, 0, True),
        (0.5, 1.1, 0, False),
        (1.0, -2.1, 0, True),
        (1.0, -1.9, 0, False),
        (1.5, -11.1, 0, True),
        (1.5, -10.9, 0, False),
        (1.0, -5.1, -6, True),
        (1.0, -4.9, -6, False),
        (3.0, -57.1, -90, True),
        (3.0, -56.9, -90, False),
    ],
)
def test_a_skirt_is_the_filters_shape_or_noise(rbws, level, other_side, inside):
    offset, levels = np.array([-rbws, 0, rbws]), np.array([other_side, 0, level])
    assert in_skirt(offset * 100, levels, 0, -60, 100)[2] == inside


def drift(*positions):
    """Each position has lines at these points of a grid that is half an RBW of 2 Hz apart."""
    level = np.zeros((40, len(positions)))
    for position, points in enumerate(positions):
        level[points, position] = 20 - position
    top = level > 0
    found = drifting_lines(
        np.arange(40.0), level, top, np.full(40, 2.0), np.flatnonzero(top.any(axis=1))
    )
    return [(list(line.rows), line.certain) for line in found]


def test_lines_that_drift_and_lines_that_do_not():
    assert drift([10], [13], [18]) == [([10, 13, 18], True)]
    assert drift([10], [18], [26]) == [([10, 18, 26], True)]
    assert drift([10], [11], [10]) == [([10, 11, 10], True)]
    assert drift([10], [13], []) == [([10, 13, 10], False)]
    assert drift([10], [19], []) == []
    assert drift([10], [10], [10]) == []
    assert drift([10], [13], [10, 13]) == []
    assert drift([10, 16], [12, 16], [8, 16]) == [([10, 12, 8], True)]


@pytest.mark.parametrize(
    ("final", "highest", "witness", "floor", "bound"),
    [
        ([-60], [-50], [-51], -90, [-60]),
        ([-60], [-50], [-53], -90, [-58]),
        ([-60], [-50], [-53.1], -90, [-50]),
        ([-88.9], [-50], [-50], -90, [-88.9]),
        ([-89], [-50], [-50], -90, [-50]),
        ([-89], [-50], None, -90, [-50]),
        ([-78.9], [-50], None, np.nan, [-78.9]),
        ([-79], [-50], None, np.nan, [-50]),
        ([-99], [-50], [-50], np.nan, [-99]),
        ([-40], [-50], [-60], -90, [-40]),
        ([-60, -95], [-50, -84], [-50, -90], -90, [-60, -95]),
        ([-60, -95], [-50, -83.9], [-50, -90], -90, [-60, -83.9]),
        ([-70, -65, -95], [-50, -55, -60], [-50, -55, -60], -90, [-70, -65, -70]),
        ([-95, -95], [-86, -92], [-86, -92], -90, [-86, -95]),
    ],
)
def test_what_a_final_reading_vouches_for(final, highest, witness, floor, bound):
    arrays = [None if one is None else np.array(one, float) for one in (final, highest, witness)]
    assert Dwell(*arrays, np.full(len(final), floor)).upper_bound_dbm() == approx(bound)


def test_an_edge_allows_for_rounding_and_no_more():
    frequency_hz = np.array([1e6 - 1e-3, 1e6 - 1e-7, 1e9 + 1e-4, 1e9 + 1])
    assert Segment(1e6, 1e9, 0, 0, 3).holds(frequency_hz).tolist() == [False, True, True, False]


def test_a_further_distance_displaces_only_its_own_detector():
    limit = Limit("", (Segment(1e6, 1e8, 40, 40, 10), Segment(1e6, 1e8, 30, 30, 3, "average")))
    assert [line.distance_m for line in limit.lines(np.array([1e7]))] == [10, 3]
    assert limit.at(np.array([1e7]), 30)[0] == approx([10])


def test_each_step_goes_by_its_own_two_points():
    points = np.array([0.0, 2, 4, 6.00001])
    assert joined(points, np.array([1.0, 3, 1, 3]), False).tolist() == [True, True, False]
    assert joined(np.array([0.1, 0.4]), np.full(2, 0.3), False).all()
    assert measured(range(100, 120), 0.1, np.arange(20) == 5) == [
        (100, 104),
        (105, 105),
        (106, 119),
    ]


@pytest.mark.parametrize(("step", "ranges"), [(1.5, 1), (1.55, 2)])
def test_a_step_over_one_and_a_half_of_its_neighbours_is_a_gap(step, ranges):
    assert len(measured([*range(100, 120), *(119 + step + np.arange(20))], 0.1)) == ranges


@pytest.mark.parametrize(("width", "steps", "gaps"), [(3, 5, 1), (9, 6, 0)])
def test_six_wide_steps_in_a_row_are_a_sweep_of_their_own(width, steps, gaps):
    points = np.cumsum([1] * 20 + [width] * steps + [1] * 20)
    assert len(measured(points, 0.1)) == 1 + gaps


def test_a_spot_on_the_limits_edge_is_judged():
    found = coverage([(10, 10), (20, 20)], [(10, 20)])
    assert (found.judged_hz, found.unjudged_hz) == ([(10, 10), (20, 20)], [])


def test_up_to_four_are_named():
    assert in_words([(1, 1), (2, 2)]) == "the spot frequencies 1 Hz, 2 Hz"
    assert in_words([(f, f) for f in range(1, 5)]).endswith("1 Hz, 2 Hz, 3 Hz, 4 Hz")
    assert in_words([(f, f + 1) for f in range(1, 8, 2)]).count(" to ") == 4
