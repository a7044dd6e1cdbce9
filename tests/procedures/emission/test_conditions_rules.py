"""Both sides of each threshold on how a reading was taken."""

import numpy as np
import pytest

from labtem.analysis.limits import Limit, Segment
from labtem.formats.settings import Settings
from labtem.procedures.emission.conditions import (
    Taken,
    assumptions,
    condition_checks,
    hole_checks,
    limits_rbw_hz,
)

LIMIT = Limit("flat", (Segment(30e6, 1e9, 30, 30, 10), Segment(1e9, 6e9, 50, 50, 3, "peak")))
DENSE = 100e6 + 50e3 * np.arange(201)  # 10 MHz, which is 100 RBWs of 100 kHz


def outcomes(*all_taken):
    return {check.name: check.outcome.value for check in condition_checks(all_taken, LIMIT)}


def trace(frequency_hz=DENSE, **settings):
    return Taken("a.dat", np.array(frequency_hz), Settings(**settings), is_trace=True)


def test_an_edge_belongs_to_the_narrower_band():
    frequency_hz = np.array([1e4, 150e3, 151e3, 30e6, 31e6, 1e9, 1.1e9, 4e10])
    assert limits_rbw_hz(frequency_hz).tolist() == [200, 200, 9e3, 9e3, 120e3, 120e3, 1e6, 1e6]


@pytest.mark.parametrize(
    ("name", "shared", "key", "sound", "unsound"),
    [
        ("detector type", {}, "detector", "peak", "sample"),
        ("detector type", {}, "detector", "average", "log average"),
        ("detector type", {}, "detector", "quasi-peak", "normal"),
        ("trace mode", {}, "trace_mode", "max hold", "min hold"),
        ("trace mode", {}, "trace_mode", "clear write", "average"),
        ("trace mode", {"trace_mode": "max hold"}, "trace_math", False, True),
        ("RBW", {}, "rbw_hz", 96e3, 95.9e3),
        ("VBW", {}, "vbw_hz", 84e3, 83.9e3),
        ("point spacing", {"stepped": True}, "rbw_hz", 80e3, 79.9e3),
        ("dwell", {"rbw_hz": 1e5}, "sweep_time_s", 5e-4, 4.99e-4),
        ("dwell", {"rbw_hz": 1e5, "detector": "quasi-peak"}, "sweep_time_s", 50, 49),
        ("dwell", {"detector": "quasi-peak", "sweep_time_s": 1e-6}, "dwell_s", 0.496, 0.494),
        ("dwell", {"detector": "average"}, "dwell_s", 0.1, 0.098),
        ("dwell", {"detector": "rms"}, "dwell_s", 0.1, 0.098),
    ],
)
def test_thresholds(name, shared, key, sound, unsound):
    good, bad = (trace(**shared, **{key: value}) for value in (sound, unsound))
    assert outcomes(good)[name] == "passed"
    assert outcomes(good, bad, good)[name] == "not made"


def test_only_frequencies_with_a_limit_count():
    assert outcomes(trace([1e6, 29e6], rbw_hz=200, detector="sample")) == {}
    assert outcomes(trace([1e6, 30e6], rbw_hz=9e3)) == {"RBW": "passed"}
    (check,) = condition_checks([trace([9e8, 1e9, 2e9], rbw_hz=120e3)], LIMIT)
    assert check.detail == (
        "In a.dat, an RBW of 120 kHz reads broadband emissions low at 2 GHz; the limit's "
        "bandwidth is 1 MHz."
    )


def test_only_a_swept_peak_sees_between_its_points():
    coarse = [100e6, 101e6]
    for detector in ("", "peak"):
        assert "point spacing" not in outcomes(trace(coarse, detector=detector))
    assert outcomes(trace(coarse, detector="quasi-peak"))["point spacing"] == "not made"
    spots = Taken("finals", np.array(coarse), Settings("quasi-peak", sweep_time_s=1e-9))
    assert "not made" not in outcomes(spots).values()


def test_what_any_file_leaves_unsaid_is_assumed():
    said = {"detector": "peak", "trace_mode": "max hold", "rbw_hz": 1e5}
    assert assumptions([trace(**said, dwell_s=1), trace(**said, sweep_time_s=1)], LIMIT) == []
    assert assumptions([trace(**said, dwell_s=1), trace()], LIMIT) == [
        "Assumed, since the files do not say: the peak detector; no trace averaging or min hold; "
        "the limit's own RBW; a long enough dwell."
    ]


@pytest.mark.parametrize(
    ("start_hz", "count", "most_step_hz", "chosen_hz", "holes"),
    [
        (100e6, 11, 0.99e6, [], True),
        (100e6, 10, 0.99e6, [], False),
        (100e6, 11, 1e6, [], False),
        (100e6, 11, 0, [], False),
        (100e6, 11, 0.99e6, [105e6], False),
        (29e6, 11, 0.99e6, [], False),
    ],
)
def test_many_lone_points_are_a_scan_with_holes(start_hz, count, most_step_hz, chosen_hz, holes):
    frequency_hz = start_hz + 1e6 * np.arange(count)
    checks = hole_checks(frequency_hz, np.full(count, most_step_hz), chosen_hz, LIMIT)
    assert [(c.name, c.outcome.value) for c in checks] == ([("gaps", "not made")] if holes else [])


@pytest.mark.parametrize(
    ("taken", "advice"),
    [
        (trace([100e6, 101e6], stepped=True), "may be 60 kHz apart"),
        (trace(sweep_time_s=1e-6), "at least 0.000694 s"),  # 10 MHz / (120 kHz)²
        (trace(vbw_hz=1), "at least 120 kHz"),
    ],
)
def test_advice_goes_by_the_limits_rbw_where_none_is_stated(taken, advice):
    (check,) = condition_checks([taken], LIMIT)
    assert check.outcome == "not made" and advice in check.detail


def test_a_span_within_one_rbw_dwells_for_its_whole_sweep():
    narrow = trace(DENSE[:2], detector="quasi-peak", sweep_time_s=0.5)
    assert outcomes(narrow)["dwell"] == "passed"


def test_one_point_has_no_spacing():
    (check,) = condition_checks([trace([100e6], stepped=True)], LIMIT)
    assert (check.name, check.outcome) == ("point spacing", "passed") and check.detail


def test_three_faults_of_a_kind_are_told():
    (check,) = condition_checks([trace(rbw_hz=hz) for hz in (1e3, 2e3, 3e3, 4e3)], LIMIT)
    assert check.detail.count("a.dat") == 3


def test_a_gap_goes_by_the_narrower_rbw_beside_it():
    most_step_hz = np.array([2e6] + [0.5e6, 2e6] * 5)
    assert hole_checks(100e6 + 1e6 * np.arange(11), most_step_hz, [], LIMIT)
