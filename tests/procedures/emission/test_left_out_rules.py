"""Cut ranges and unchosen traces, against a limit of −70 dBm in any one position."""

from dataclasses import replace

import numpy as np
import pytest

from labtem.analysis.limits import Limit, Segment
from labtem.formats.exports import Trace
from labtem.formats.grids import lower_bound_on
from labtem.formats.settings import Settings
from labtem.procedures.emission.left_out import LeftOut

JUDGED = {100: -90, 101: -90}


def trace(levels_by_mhz, detector="peak", **others):
    frequency_mhz, level_dbm = np.array(list(levels_by_mhz.items()), float).T
    numbered = dict(enumerate(others.values(), 2))
    return Trace("a", frequency_mhz * 1e6, level_dbm, None, (Settings(detector),), [], numbered)


def margin_db(frequency_hz, traces):
    return -70 - lower_bound_on(frequency_hz, traces, ("a",)).readings.level_dbm.max(axis=(1, 2))


def left_out(first, detector="quasi-peak", can_fail=True):
    limit = Limit("flat", (Segment(30e6, 200e6, 30, 30, 10, detector),))
    return LeftOut([first, trace(JUDGED)], np.array([100e6, 101e6]), limit, margin_db, can_fail)


def outcomes(checks):
    return [check.outcome.value for check in checks]


@pytest.mark.parametrize(
    ("beyond", "expected"),
    [
        ({}, []),
        ({201: 0}, []),
        ({101.11: -70}, []),
        ({101.13: -70}, ["not made"]),
        ({101.11: -69.9}, ["failed"]),
    ],
)
def test_points_that_only_some_positions_have(beyond, expected):
    assert outcomes(left_out(trace(JUDGED | beyond)).range_checks()) == expected


def test_an_excess_that_is_no_lower_bound_does_not_fail():
    loud = trace({99: -60} | JUDGED)
    (check,) = left_out(loud).range_checks()
    assert check.detail.endswith("10.0 dB over the limit at 99 MHz.")
    assert outcomes(left_out(loud, can_fail=False).range_checks()) == ["not made"]
    assert outcomes(left_out(loud, "average").range_checks()) == ["not made"]


@pytest.mark.parametrize(
    ("chosen", "other", "levels", "by_user", "expected", "told"),
    [
        ("peak", "peak", {100: -69, 101: -90}, False, "failed", 0),
        ("peak", "peak", {100: -69, 101: -90}, True, "not made", 0),
        ("peak", "peak", {100: -70, 101: -90}, True, "passed", 0),
        ("quasi-peak", "peak", {100: -69, 101: -90}, True, "passed", 1),
        ("quasi-peak", "peak", {150: -69, 151: -90}, True, "not made", 0),
    ],
)
def test_other_traces(chosen, other, levels, by_user, expected, told):
    found = left_out(trace(JUDGED, chosen, second=trace(levels, other)))
    checks, scope = found.trace_checks(by_user)
    assert (outcomes(checks), len(scope)) == ([expected], told)


def test_a_file_of_one_trace_has_no_such_check():
    assert left_out(trace(JUDGED)).trace_checks(False) == ([], [])


def test_checks_are_named_and_say_how_much_and_where():
    (over,) = left_out(trace({98: -90, 99: -60} | JUDGED)).range_checks()
    assert over.name == "ranges" and " 10.0 dB over the limit at 99 MHz" in over.detail
    (unread,) = left_out(trace(JUDGED | {102: -90})).range_checks()
    assert unread.name == "ranges" and "at 102 MHz" in unread.detail
    quiet, loud = trace({100: -89, 101: -90}), trace({100: -90, 101: -68})
    (check,), _ = left_out(trace(JUDGED, second=quiet)).trace_checks(False)
    assert check.name == "other traces" and check.detail
    found = left_out(trace(JUDGED, second=trace(JUDGED), third=quiet, fourth=loud))
    (check,), _ = found.trace_checks(False)
    assert check.name == "other traces" and "Trace 4" in check.detail


def test_a_range_is_cut_only_beyond_the_last_judged_point():
    whole = {100: -90, 101: -90, 102: -60}
    found = replace(left_out(trace(whole)), judged_hz=np.array([100e6, 101e6, 102e6]))
    assert found.range_checks() == []


def test_a_peak_trace_over_the_same_range_is_only_told():
    chosen = trace(JUDGED | {102: -90}, "quasi-peak", second=trace(JUDGED | {102: -68}))
    checks, (told,) = left_out(chosen).trace_checks(False)
    assert outcomes(checks) == ["passed"] and " 2.0 dB over the limit at 102 MHz" in told


@pytest.mark.parametrize(
    ("limits", "other", "expected"),
    [
        ("average", "average", "failed"),
        ("average", "peak", "passed"),
        ("quasi-peak", "average", "passed"),
    ],
)
def test_a_trace_that_is_no_higher_counts_only_for_its_own_average_limit(limits, other, expected):
    loud = {100: -60, 101: -90}
    found = replace(
        left_out(trace(loud), limits),
        traces=[trace(loud, second=trace(loud, other)), trace(JUDGED, "average")],
    )
    assert outcomes(found.trace_checks(False)[0]) == [expected]


def test_a_failure_in_one_trace_is_not_softened_by_the_next():
    average, peak = (trace({100: -60, 101: -90}, name) for name in ("average", "peak"))
    traces = [trace(JUDGED, second=average, third=peak), trace(JUDGED, "average")]
    found = replace(left_out(trace(JUDGED), "average"), traces=traces)
    assert outcomes(found.trace_checks(False)[0]) == ["failed"]
