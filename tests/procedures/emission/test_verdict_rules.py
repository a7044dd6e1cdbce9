"""The emission verdict, from spectra built to lie a known distance from the limit."""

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
    stage,
    trace,
)
from labtem.procedures.emission.finals import suspects


def test_the_limit_itself():
    assert against(scan=scan((100, 29.99))) == {}
    assert against(scan=scan((100, 30.01))) == FAILS
    assert judged(scan=scan((100, 27))).judgement.reasons == [
        "The smallest margin is 3.0 dB, at 100 MHz.",
        "Judged against limit: 98.2 MHz to 101.8 MHz.",
        "Not measured, though the limit covers it: 90 MHz to 98.2 MHz, 101.8 MHz to 110 MHz.",
    ]


def test_a_lower_detector_can_fail_but_not_pass():
    assert against(scan=scan((100, 20), detector="average")) == {"detector": "not made"}
    assert against(scan=scan((100, 31), detector="average")).items() >= FAILS.items()
    assert against(scan=scan((100, 20), detector="quasi-peak")) == {}


@pytest.mark.parametrize(
    ("level", "ambient", "expected"),
    [
        (29.9, 29.9, {}),
        (29, 30.1, {"ambients": "not made"}),
        (32, 26.1, {"ambients": "not made"}),
        (32, 25.9, FAILS),
    ],
)
def test_an_ambient_line(level, ambient, expected):
    assert against(scan=scan((100, level)), ambient=stage(trace((100, ambient)))) == expected
    as_noise = {name.replace("ambients", "noise floor"): how for name, how in expected.items()}
    assert against(scan=scan((100, level)), ambient=stage(trace(floor=ambient))) == as_noise


@pytest.mark.parametrize("name", ["scan", "ambient", "repeat", "final"])
def test_an_overload_in_any_stage_is_no_pass(name):
    spoilt = {"scan": scan(overloaded=True), "final": final(5, overloaded=True)}
    stages = {"scan": scan(), name: spoilt.get(name, stage(trace(), overloaded=True))}
    assert against(**stages) == {"overload": "not made"}


@pytest.mark.parametrize(
    ("reading", "expected"),
    [
        (final(29.9), {}),
        (final(30.1), FAILS),
        (final(1.1), {}),
        (final(0.9), UNHEARD),
        (final(20, mhz=100.06), NO_FINAL),
        (final(20, detector="average"), NO_FINAL),
        (final(31, detector="average"), FAILS | NO_FINAL),
        (final([20, 37.1], detector=["quasi-peak", "peak"]), {}),
        (final([20, 36.9], detector=["quasi-peak", "peak"]), UNHEARD),
    ],
)
def test_what_clears_a_peak(reading, expected):
    assert against(scan=scan((100, 40)), final=reading) == expected


def test_a_line_must_be_there_on_both_sides_of_the_dwell():
    stages = {"scan": scan((100, 40)), "final": final([20, 40], detector=["quasi-peak", "peak"])}
    assert against(**stages, witness=final(40, detector="peak")) == {}
    assert against(**stages, witness=final(15, detector="peak")) == UNHEARD


def test_a_final_clears_no_neighbour_and_no_plateau():
    assert against(scan=scan((100, 37), (100.18, 34.5)), final=final(27)) == NO_FINAL
    assert against(scan=scan((100, 37), (100.18, 29.5)), final=final(27)) == {}
    plateau = [(100 + 0.06 * step, 35) for step in range(-3, 4)]
    assert against(scan=scan(*plateau), final=final(27)) == NO_FINAL


def test_a_final_that_reads_higher_than_its_prescan_counts():
    assert against(scan=scan((100, 26)), final=final(31)) == FAILS
    assert against(scan=scan((100, 26), detector="quasi-peak"), final=final(31)) == FAILS
    assert against(scan=scan((100, 31), detector="quasi-peak"), final=final(26)) == FAILS


def test_each_detector_is_judged_and_the_worst_is_given():
    limits, both = ("30,average", "50,peak"), ["average", "peak"]
    found = judged(limits, scan=scan((100, 52)), final=final([26, 51], detector=both))
    assert found.judgement.reasons[0] == "2.0 dB over the peak limit at 100 MHz."
    assert found.comparison.limit_dbuv_m[[0, 30]] == approx([30, 50])
    assert [one["margin_db"] for one in found.comparison.finals] == approx([4, -1], abs=0.01)
    assert against(limits=limits, scan=scan((100, 49)), final=final([26, 49], detector=both)) == {}


def test_an_earlier_sweep_stands_until_a_final_sees_the_same_peak():
    loud = scan((100, 40))
    assert against(scan=scan(), earlier=loud) == FAILS
    assert against(scan=scan((100, 29.8)), earlier=scan((100, 30.2))) == FAILS
    assert against(scan=scan(), earlier=scan((100, 29))) == {}
    overloaded = scan((100, 40), overloaded=True)
    assert against(scan=scan(), earlier=overloaded) == {"overloaded sweep": "not made"}
    assert against(scan=scan((100, 31)), earlier=overloaded).items() >= FAILS.items()
    for peak, expected in ((40, {}), (25, UNHEARD)):
        reading = final([22, peak], detector=["quasi-peak", "peak"])
        assert against(scan=scan((100, 25)), earlier=loud, final=reading) == expected


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([(100, 27)], [(100, 27)], {}),
        ([(100, 27)], [(100.18, 27)], {}),
        ([(100, 27)], [(100, 29.9)], {}),
        ([(100, 29.2)], [(100, 30.3)], {"closing repeat": "not made"}),
        ([(100, 27)], [(100, 30.2)], {"closing repeat": "not made"}),
        ([], [(100, 25.5)], {}),  # one position of three gives a field 4.8 dB lower
        ([], [(100, 26)], {"closing repeat": "not made"}),
        ([(100, 16)], [(100, 25.9)], {}),
        ([], [(100, 32)], {"closing repeat": "not made"}),
        ([], [(100, 35)], FAILS),
        ([(100, 20)], [(100, 14.1)], {}),
        ([(100, 20)], [(100, 13.9)], {"closing repeat": "not made"}),
        ([(100, 9.9)], [], {}),
        ([(99, 20), (101, 20)], [(99, 20)], {}),
    ],
)
def test_the_closing_repeat(before, after, expected):
    assert against(scan=scan(*before), repeat=stage(trace(*after))) == expected


def test_a_burst_that_only_position_1_caught_may_be_in_every_position():
    steady = (101, 20)
    for burst, expected in ((32, {"closing repeat": "not made"}), (25, {})):
        caught = stage(trace(steady, (100, burst)), trace(steady), trace(steady))
        assert against(scan=caught, repeat=stage(trace(steady))) == expected


def test_the_peaks_of_a_drifting_line_are_added():
    def drifting(level):
        return stage(*(trace((mhz, level)) for mhz in (99.82, 100, 100.18)))

    assert against(scan=drifting(29.9)) == {}
    found = judged(scan=drifting(32.5))
    assert found.comparison.margin_db.min() == approx(-2.5, abs=0.05)
    assert "drifted between 99.8 MHz and 100.2 MHz" in found.judgement.reasons[0]
    two = stage(trace((100, 33)), trace((100.18, 33)), trace())
    assert against(scan=two) == {"drifting line": "not made"}
    neighbours = stage(trace((100, 33), (100.24, 15)), trace((100.24, 33)), trace())
    assert against(scan=neighbours) == {}


def test_which_peaks_get_a_final_reading():
    def chosen(peaks, **stages):
        found = judged(("30,average", "50,peak"), {"final": {"peaks": peaks}}, **stages)
        return [(one.row, one.detectors) for one in suspects(found.assessment.seen)]

    three = scan((98.8, 23.9), (100, 24.1), (101.2, 28))
    assert chosen(9, scan=three) == [(30, ("average",)), (50, ("average",))]
    assert chosen(1, scan=three) == [(50, ("average",))]
    assert chosen(9, scan=three, ambient=stage(trace((101.2, 25.1)))) == [(30, ("average",))]


def test_a_line_is_sought_only_halfway_to_its_neighbour():
    seen = judged(scan=scan((100, 28), (100.36, 28))).assessment.seen
    assert seen.room_to_drift_hz(30) == approx((99.52e6, 100.18e6))


@pytest.mark.parametrize(("mhz", "told"), [(100, "by +1.5 dB"), (100.18, "in frequency")])
def test_a_change_of_level_is_told_from_one_of_frequency(mhz, told):
    found = judged(scan=scan((100, 20)), repeat=stage(trace((mhz, 21.5))))
    assert any(f"drifted {told}" in warning for warning in found.warnings)


def test_noise_from_attenuation_added_in_the_closing_repeat_is_no_failure():
    noisy = replace(stage(trace(floor=40)), attenuation_db=40.0)
    assert against(scan=scan(), repeat=noisy) == {"overloaded sweep": "not made"}


def test_the_verdict_says_what_a_quiet_scan_may_have_missed():
    def scope(level, dwell_s):
        watched = replace(scan((100, level)), dwell_s=dwell_s)
        return " ".join(judged(scan=watched, ambient=stage(trace())).judgement.scope)

    assert "stayed 20 ms" in scope(20, 0.02) and "was the EUT on" not in scope(6.1, 0.02)
    assert "was the EUT on" in scope(5.9, 0.1) and "stayed" not in scope(20, 0.1) + scope(20, 0)


def test_a_floor_raised_by_attenuation_is_no_change_of_the_eut():
    noise = np.random.default_rng(0).normal(0, 1, len(GRID_HZ))
    raised = np.maximum(trace((100, 24)), 20 + noise)
    before = stage(trace((100, 24)), raised, raised)
    assert against(scan=before, repeat=stage(raised)) == {}
