"""Which peaks get a final reading, what it clears, and how it is listed."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from built_spectra import (
    FAILS,
    GRID_HZ,
    NO_FINAL,
    UNHEARD,
    against,
    final,
    judged,
    scan,
    spots,
    stage,
    trace,
)
from labtem.procedures.emission.finals import suspects

BOTH = ["quasi-peak", "peak"]


def chosen(limits=("30,quasi-peak",), asked=None, **stages):
    seen = judged(limits, {"final": asked or {}}, **stages).assessment.seen
    return {one.row: one.detectors for one in suspects(seen)}


@pytest.mark.parametrize(
    ("level", "ambient", "read"),
    [(28, 24.9, True), (28, 25.1, False), (30.1, 29.9, True), (31, 30.1, False)],
)
def test_a_peak_is_read_if_it_is_clear_of_the_ambient_or_alone_over(level, ambient, read):
    assert bool(chosen(scan=scan((100, level)), ambient=stage(trace(floor=ambient)))) == read


@pytest.mark.parametrize(("mhz", "rows"), [(100.175, [0]), (100.185, [0, 1])])
def test_points_within_one_and_a_half_rbws_share_a_final(mhz, rows):
    assert list(chosen(scan=spots([29, 28], [100, mhz]))) == rows


@pytest.mark.parametrize(
    ("limits", "asked", "detectors"),
    [
        (("30,peak",), {}, ("peak",)),
        (("30,quasi-peak", "30,rms", "30,peak"), {}, ("rms", "quasi-peak")),
        (("30,quasi-peak",), {"detector": "rms"}, ("rms",)),
        (("30,rms", "99,99.5,10,free space,30,average"), {}, ("rms",)),
        (("30,rms", "101,102,10,free space,30,average"), {}, ("rms",)),
    ],
)
def test_a_final_uses_the_detectors_of_its_own_band(limits, asked, detectors):
    assert chosen(limits, asked, scan=scan((100, 28))) == {30: detectors}


@pytest.mark.parametrize(
    ("scans_hz", "finals_hz", "off_hz", "tuned"),
    [
        (120e3, 120e3, 59e3, True),
        (120e3, 120e3, -61e3, False),
        (120e3, 0, 59e3, True),
        (120e3, 9e3, 5e3, False),
        (0, 0, 99, True),
        (0, 0, 105, False),
    ],
)
def test_a_final_is_tuned_within_half_its_rbw(scans_hz, finals_hz, off_hz, tuned):
    found = judged(
        scan=replace(spots([35]), rbw_hz=np.array([scans_hz])),
        final=replace(final(25, 100 + off_hz / 1e6), rbw_hz=np.array([finals_hz])),
    )
    assert found.comparison.field_dbuv_m == approx([25 if tuned else 35], abs=0.01)
    assert found.comparison.finals[0]["saw_line"] is tuned


def test_an_overloaded_final_that_was_off_tune_spoils_only_the_nearest_point():
    found = judged(scan=spots([20, 20], [99, 100]), final=final(20, 100.1, overloaded=True))
    assert found.assessment.overloaded.tolist() == [False, True]


@pytest.mark.parametrize(("level", "expected"), [(21.1, {}), (20.9, UNHEARD)])
def test_attenuation_added_for_a_final_raises_its_floor(level, expected):
    loud = replace(scan((100, 40)), attenuation_db=10.0)
    assert against(scan=loud, final=replace(final(level), attenuation_db=30.0)) == expected


@pytest.mark.parametrize(("rbw_hz", "expected"), [(96e3, {}), (95e3, NO_FINAL)])
def test_a_final_through_a_narrower_filter_clears_no_skirt(rbw_hz, expected):
    reading = replace(final(25), rbw_hz=np.array([rbw_hz]))
    assert against(scan=scan((100, 38)), final=reading) == expected


def test_with_no_rbw_known_a_line_is_two_points_wide():
    unknown = replace(scan((100, 40)), rbw_hz=np.zeros(len(GRID_HZ)))
    assert against(scan=unknown, final=replace(final(25), rbw_hz=np.zeros(1))) == {}


def test_a_final_at_a_spot_frequency_clears_no_other():
    near = spots([45, 31], [100, 100.13])
    assert against(scan=near, final=final(25)) == NO_FINAL


def test_a_cleared_skirt_lies_just_under_its_final():
    field_dbuv_m = judged(scan=scan((100, 45)), final=final(25)).comparison.field_dbuv_m
    assert field_dbuv_m[29:32] == approx([25] * 3, abs=0.02) and field_dbuv_m.argmax() == 30


def test_a_neighbour_that_only_one_position_shows_is_not_cleared():
    one = stage(trace((100, 37), (100.24, 38)), trace((100, 37)), trace((100, 37)))
    assert against(scan=one, final=final(27)) == NO_FINAL


def test_a_short_sweep_with_no_known_floor_clears_only_the_skirt():
    def short(*lines):
        return stage(*[trace(*lines)[25:36]] * 3, hz=GRID_HZ[25:36])

    assert against(scan=short((100, 40)), final=final(27)) == {}
    assert against(scan=short((100, 40), (100.24, 35)), final=final(27)) == NO_FINAL


def test_the_limits_own_detector_decides_among_finals():
    readings = final([25, 33], detector=["average", "quasi-peak"])
    found = judged(("30,average",), scan=scan((100, 40)), final=readings)
    assert found.comparison.field_dbuv_m[30] == approx(25, abs=0.01)


def test_a_peak_final_that_reads_higher_counts_where_no_other_decides():
    assert against(scan=scan((100, 26)), final=final(31, detector="peak")) == NO_FINAL


def test_a_final_that_is_over_fails_though_it_was_off_tune_or_lost_its_line():
    assert against(scan=spots([40]), final=final(31, 100.1))["final reading"] == "failed"
    assert against(scan=scan((100, 40)), final=final([31, 33], detector=BOTH)) == FAILS


@pytest.mark.parametrize(("peak", "saw_line"), [(40, True), (38.1, True), (37.9, False)])
def test_every_final_is_listed_against_its_own_detectors_limit(peak, saw_line):
    limits = ("80,99.5,10,free space,20,average", "30,quasi-peak", "101,102,3,free space,60,peak")
    found = judged(limits, scan=scan((100, 40)), final=final([25, peak], detector=BOTH))
    weighted, beside = found.comparison.finals
    expected = {
        "frequency_hz": 100e6,
        "detector": "quasi-peak",
        "field_dbuv_m": 25,
        "prescan_dbuv_m": 40,
        "limit_dbuv_m": 30,
        "margin_db": 5,
        "saw_line": saw_line,
    }
    assert weighted == approx(expected, abs=0.01)
    assert beside["field_dbuv_m"] == approx(peak, abs=0.01) and np.isnan(beside["margin_db"])


def test_a_final_that_lost_its_line_says_nothing_of_a_distant_one():
    assert against(scan=scan((100, 40), (101.2, 35)), final=final(0.9)) == UNHEARD | NO_FINAL


def test_of_two_finals_on_one_line_the_higher_counts():
    both = stage(*[[31, 25]] * 3, hz=[99.99e6, 100.01e6], detector="quasi-peak")
    assert against(scan=scan((100, 40)), final=both).items() >= FAILS.items()


def test_a_final_between_the_scans_points_is_listed_against_the_limit_at_its_own_frequency():
    limits = ("90,100.5,10,free space,30,quasi-peak", "100.5,110,5,free space,40,quasi-peak")
    found = judged(limits, scan=spots([20]), final=final([25, 28], 101, BOTH))
    weighted, peak = found.comparison.finals
    assert (weighted["limit_dbuv_m"], weighted["field_dbuv_m"]) == approx((40, 31.02), abs=0.01)
    assert np.isnan(peak["limit_dbuv_m"])
