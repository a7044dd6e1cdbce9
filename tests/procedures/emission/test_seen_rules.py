"""The highest that any sweep saw, the floor under it, and the closing repeat."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

from built_spectra import (
    GRID_HZ,
    against,
    details,
    final,
    judged,
    port_dbm,
    scan,
    spots,
    stage,
    trace,
)
from labtem.procedures.emission.seen import matters
from labtem.procedures.emission.steadiness import largest_change_db

CHANGED = {"closing repeat": "not made"}


def seen(**stages):
    return judged(**stages).assessment.seen


def test_a_higher_value_matters_beyond_1_db_or_alone_over_the_limit():
    higher, field = np.array([[21, 21.1, 30, 30.1, 31], [20, 20, 29.5, 30, 30.5]])
    assert matters(higher, field, 30).tolist() == [False, True, False, True, False]


@pytest.mark.parametrize(
    ("level", "earlier", "judged_dbuv_m"),
    [(10, 23.9, 10), (10, 24.1, 24.1), (27, 27.9, 27), (27, 28.1, 28.1)],
)
def test_an_earlier_sweep_replaces_the_scan_near_the_limit(level, earlier, judged_dbuv_m):
    found = judged(scan=scan((100, level)), earlier=scan((100, earlier)))
    assert found.comparison.field_dbuv_m[30] == approx(judged_dbuv_m, abs=0.01)


@pytest.mark.parametrize(
    ("repeat", "named"), [(39.9, "an earlier reading"), (40.1, "closing repeat")]
)
def test_the_sweep_that_adds_the_most_power_is_named(repeat, named):
    # The earlier sweep adds two powers of 37 dB, which are 40 dB.
    earlier = stage(trace(), trace((100, 37)), trace((100, 37)))
    told = details(scan=scan(), earlier=earlier, repeat=stage(trace((100, repeat))))
    assert named in told["quasi-peak limit"]


@pytest.mark.parametrize(("repeats_db", "expected"), [(10, "failed"), (11, None)])
def test_only_added_attenuation_puts_the_repeat_in_doubt(repeats_db, expected):
    found = against(
        scan=replace(scan(), attenuation_db=10.0),
        repeat=replace(stage(trace((100, 40))), attenuation_db=repeats_db),
    )
    assert found.get("quasi-peak limit") == expected


@pytest.mark.parametrize(("rbw_hz", "width_hz"), [(120e3, 120e3), (60e3, 60e3), (59e3, 120e3)])
def test_a_line_is_an_rbw_or_two_points_wide(rbw_hz, width_hz):
    found = seen(scan=replace(scan(), rbw_hz=np.full(len(GRID_HZ), rbw_hz)))
    assert found.width_hz.tolist() == [width_hz] * len(GRID_HZ)


def test_spot_frequencies_are_not_swept_however_evenly_they_lie():
    found = seen(scan=replace(spots(np.zeros(20), 91 + np.arange(20)), rbw_hz=np.zeros(20)))
    assert not found.swept.any() and not found.width_hz.any()
    assert seen(scan=scan()).swept.all()


def floor_dbuv_m(**stages):
    found = seen(**stages)
    return found.floor_dbm[:, 0, 0] - port_dbm(0, found.found.frequency_hz)


@pytest.mark.parametrize("setting", ["rbw_hz", "attenuation_db"])
def test_each_setting_has_its_own_floor(setting):
    step = np.repeat([0, 10], [40, 21])
    values = {"rbw_hz": 120e3 + 88e3 * step, "attenuation_db": step}[setting]
    stepped = replace(stage(*[step] * 3), **{setting: values})
    assert floor_dbuv_m(scan=stepped) == approx(step, abs=0.15)


@pytest.mark.parametrize(
    ("ambient", "scans_db", "floor"), [(5, 10, 5), (5, 0, 5), (5, 13, 8), (25, 10, 20)]
)
def test_the_floor_is_the_lower_of_the_scans_and_the_ambients(ambient, scans_db, floor):
    found = floor_dbuv_m(
        scan=replace(stage(*[trace(floor=20)] * 3), attenuation_db=scans_db),
        ambient=replace(stage(trace(floor=ambient)), attenuation_db=10),
    )
    assert found[30] == approx(floor, abs=0.05)


def test_a_spots_floor_is_its_ambient_and_a_line_stands_over_6_db_clear():
    found = seen(scan=stage([10.9], [11.1], [5], hz=[1e8]), ambient=spots([5], positions=1))
    assert found.shows_line(0).ravel().tolist() == [False, True, False]
    assert seen(scan=spots([0])).shows_line(0).all()


@pytest.mark.parametrize(("level", "followed"), [(24.2, True), (23.8, False)])
def test_drift_is_followed_where_the_sum_can_come_within_6_db_of_the_limit(level, followed):
    drifting = stage(*(trace((mhz, level), (101.5, 29)) for mhz in (99.82, 100, 100.18)))
    assert bool(seen(scan=drifting).drifting) == followed


def test_one_final_clears_the_skirts_of_a_line_wherever_it_drifted():
    drifting = stage(trace((99.58, 45)), trace((100, 46)), trace((100.42, 45)))
    assert against(scan=drifting, final=final(25)) == {}


@pytest.mark.parametrize(
    ("lines_mhz", "row", "room_mhz"),
    [
        ([100], 30, (99.52, 100.48)),
        ([99.64, 100], 30, (99.82, 100.48)),
        ([99.16, 100, 100.84], 30, (99.58, 100.42)),
        ([98.32], 2, (98.2, 98.8)),
        ([101.68], 58, (101.2, 101.8)),
    ],
)
def test_a_line_is_sought_four_rbws_each_way_within_the_sweep(lines_mhz, row, room_mhz):
    found = seen(scan=scan(*((mhz, 28) for mhz in lines_mhz)))
    assert found.room_to_drift_hz(row) == approx(np.multiply(room_mhz, 1e6))


@pytest.mark.parametrize(("ambient", "expected"), [(9.9, CHANGED), (10.1, {})])
def test_a_line_that_faded_was_the_euts_if_it_was_10_db_over_the_ambient(ambient, expected):
    off = stage(trace((100, ambient), (101.2, 25)))
    assert against(scan=scan((100, 20)), ambient=off, repeat=stage(trace())) == expected


def test_a_line_hidden_by_the_repeats_added_attenuation_has_not_stopped():
    noisy = replace(stage(trace(floor=4)), attenuation_db=4.0)
    assert against(scan=scan((100, 13)), repeat=noisy) == {}


@pytest.mark.parametrize(("first", "expected"), [(10.1, CHANGED), (9.9, {})])
def test_with_no_floor_a_strong_line_is_within_10_db_of_the_strongest_position(first, expected):
    hz = [99e6, 100e6]
    before = stage([first, -20], [20, 28], [20, 28], hz=hz)
    assert against(scan=before, repeat=stage([0, -20], hz=hz)) == expected


@pytest.mark.parametrize(("after", "change_db"), [(5.9, 0), (6.1, 3.1)])
def test_a_spot_is_compared_if_it_is_6_db_over_its_floor(after, change_db):
    off, repeat = spots([0], positions=1), spots([after], positions=1)
    found = seen(scan=spots([3]), ambient=off, repeat=repeat)
    assert largest_change_db(found) == approx(change_db)


@pytest.mark.parametrize(
    ("before", "after"),
    [([(100, 20)], [(101.2, 20)]), ([(100, 20), (100.3, 20)], [(100.3, 20)])],
)
def test_a_line_is_not_taken_to_have_moved_far_or_onto_another(before, after):
    found = seen(scan=scan(*before), repeat=stage(trace(*after)))
    assert largest_change_db(found) == approx(20)


def test_a_line_that_stayed_is_not_compared_with_a_new_neighbour():
    found = seen(scan=scan((100, 15)), repeat=stage(trace((100, 15), (100.3, 25))))
    assert largest_change_db(found) == approx(25)


def test_a_change_is_told_with_its_size_and_frequency():
    faded = details(scan=scan((100, 20), (99.1, 15)), repeat=stage(trace((100, 12))))
    assert "100 MHz by 8.0 dB" in faded["closing repeat"]
    rose = details(scan=scan((100, 27)), repeat=stage(trace((100, 31))))
    assert "+4.0 dB at 100 MHz" in rose["closing repeat"]


def test_a_change_is_held_against_every_line_of_the_limit():
    stages = {"scan": scan((100, 29.3)), "repeat": stage(trace((100, 30.6)))}
    assert against(limits=("50,average", "30,quasi-peak", "50,peak"), **stages) == CHANGED


@pytest.mark.parametrize(("after", "expected"), [(31.8, {}), (32, CHANGED)])
def test_a_rise_is_added_to_the_other_positions_own_levels(after, expected):
    # Positions 2 and 3 are 3 and 30 dB lower, so the field is 3.0 dB under position 1's level.
    before = stage(trace((100, 29)), trace((100, 26)), trace())
    repeat = stage(trace((100, after + 1.1)))
    assert against(scan=before, repeat=repeat) == expected


def test_a_change_does_not_lend_position_1_anothers_level():
    before = stage(trace((100, 20)), trace((100, 33.2)), trace())
    assert against(scan=before, repeat=stage(trace((100, 21.1)))) == {}
    before = stage(trace((100, 20)), trace((100, 32)), trace())
    assert against(scan=before, repeat=stage(trace((100, 22.4)))) == {}


def test_a_swept_line_is_followed_but_a_spot_frequency_is_not():
    moved = seen(scan=scan((100, 20)), repeat=stage(trace((100.06, 20))))
    assert largest_change_db(moved) == approx(0, abs=0.01)
    mhz = [100, 100.3]
    found = seen(
        scan=spots([20, 0], mhz), ambient=spots([0, 0], mhz, 1), repeat=spots([0, 20], mhz, 1)
    )
    assert largest_change_db(found) == approx(20, abs=0.1)


def test_a_line_stands_against_its_own_floor_not_the_loudest():
    step = np.repeat([0.0, 20], [40, 21])
    before = replace(stage(*[np.maximum(trace((100, 15)), step)] * 3), attenuation_db=step)
    found = seen(scan=before, repeat=stage(step))
    assert found.top[30].all() and largest_change_db(found) == approx(15)


def test_a_floor_is_position_1s_own():
    before = stage(trace((100, 15)), trace(floor=20), trace(floor=20))
    assert against(scan=before, repeat=stage(trace())) == CHANGED


def test_each_frequency_names_its_own_source():
    found = details(
        scan=scan(),
        earlier=scan((99.1, 45), (101.2, 45), (98.5, 45)),
        repeat=stage(trace((100, 51))),
    )
    assert "closing repeat" in found["quasi-peak limit"]


def test_of_too_many_lines_the_highest_are_followed_and_compared():
    drifting = stage(*(trace((mhz, 28), (mhz + 1.2, 25)) for mhz in (99.82, 100, 100.18)))
    with patch("labtem.procedures.emission.seen._MOST_FOLLOWED", 3):
        (line,) = seen(scan=drifting).drifting.values()
    assert line.rows.tolist() == [27, 30, 33]
    found = seen(scan=scan((99.1, 15), (100, 25)), repeat=stage(trace((99.1, 15), (100, 22))))
    with patch("labtem.procedures.emission.steadiness._MOST_COMPARED", 1):
        assert largest_change_db(found) == approx(3)


@pytest.mark.parametrize(
    ("before", "after", "finals", "expected"),
    [
        (21.1, 11, {}, CHANGED),
        (21.1, 11.2, {}, {}),
        (20.9, 5, {}, {}),
        (25, 5, {"final": final(24)}, {}),
    ],
)
def test_a_line_that_comes_and_goes_within_9_db_needs_a_final(before, after, finals, expected):
    stages = {
        "scan": scan((100, before), (101.2, 20)),
        "repeat": stage(trace((100, after), (101.2, 20))),
    }
    limits = ("80,99,10,free space,50,average", "30,quasi-peak")
    assert against(limits=limits, **stages, **finals) == expected
    assert ("at 100 MHz" in details(**stages, **finals)["closing repeat"]) == bool(expected)
