"""Cut ranges and unchosen traces, against a limit of −70 dBm in any one position."""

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
