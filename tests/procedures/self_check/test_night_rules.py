"""What a night must show to pass, on built arrays."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from field_support import against, detail, outcomes
from labtem.config.paths import SignalPath
from labtem.procedures.self_check import verdict
from labtem.procedures.self_check.control import Criteria, Night, Reference, judge_night
from labtem.procedures.self_check.facts import Baseline
from labtem.procedures.self_check.history import Entry
from labtem.procedures.self_check.night import port_reflection, repeat_db
from labtem.procedures.self_check.recording import reference_from

FLOOR = np.full(2, -90.0)
USUAL = Night(np.full((3, 2), -50.0), FLOOR, 0.05)
KNOWN = Reference((USUAL,), 1)
FIRST_ONLY = np.array([[0, 0], [np.nan] * 2, [np.nan] * 2])


def changed(by_db, at=(1, 0), night=USUAL):
    level_dbm = night.level_dbm.copy()
    level_dbm[at] += by_db
    return replace(night, level_dbm=level_dbm)


def found(night, reference=KNOWN, **keys):
    return judge_night(night, reference, Criteria(), **keys)


def judged(night, reference=KNOWN, overloaded=(), baseline=None):
    finding = found(night, reference, baseline=bool(baseline))
    return verdict.judge(finding, night, reference, Criteria(), baseline, overloaded)


@pytest.mark.parametrize(("by_db", "expected"), [(1.5, "pass"), (-1.5, "pass"), (-1.6, "fail")])
def test_the_baseline_counts_where_a_certificate_is_silent(by_db, expected):
    assert found(changed(by_db), certified_db=FIRST_ONLY).verdict == expected


def test_a_certificate_outranks_the_baseline_where_it_speaks():
    assert found(changed(3, at=0), certified_db=FIRST_ONLY).verdict == "pass"
    assert found(USUAL, certified_db=FIRST_ONLY + 2).verdict == "fail"


def test_a_total_power_does_not_vouch_for_a_position():
    power = {"certified_db": np.zeros((3, 2)), "certifies_power": True}
    assert found(changed(1.6), **power).verdict == "fail"
    assert found(changed(1.4), **power).verdict == "pass"
    assert found(changed(3, at=slice(None)), **power).verdict == "pass"


def test_readings_with_no_reference_are_named():
    night = replace(USUAL, reflection=None)
    finding = found(night, Reference(), certified_db=FIRST_ONLY)
    assert verdict.not_covered(finding, night, [1, 2, 5], np.array([1e8, 2e8])) == [
        "The cell's reflection was not measured.",
        "Compared with no reference: position 2 at 100 MHz, 200 MHz; "
        "position 5 at 100 MHz, 200 MHz.",
    ]
    assert verdict.not_covered(found(USUAL), USUAL, [1, 2, 5], np.array([1e8, 2e8])) == []


@pytest.mark.parametrize(("by_db", "expected"), [(16.5, "pass"), (16.6, "fail")])
def test_a_line_that_rises_in_a_null(by_db, expected):
    null = changed(-40)
    assert found(changed(by_db, night=null), Reference((null,), 1)).verdict == expected


@pytest.mark.parametrize(
    ("night", "expected"),
    [
        (USUAL, "pass"),
        (changed(-40), "fail"),
        (changed(np.nan), "inconclusive"),
        (changed(np.nan, at=slice(None)), "inconclusive"),
        (replace(USUAL, repeat_db=np.nan), "inconclusive"),
        (replace(USUAL, repeat_db=-0.5), "pass"),
        (replace(USUAL, repeat_db=-0.51), "fail"),
        (replace(USUAL, line_repeat_db=3), "pass"),
        (replace(USUAL, line_repeat_db=-3.1), "fail"),
        (replace(USUAL, floor_dbm=FLOOR + 3), "pass"),
        (replace(USUAL, floor_dbm=FLOOR - 3.1), "fail"),
        (replace(USUAL, port_reflection=0.1), "pass"),
        (replace(USUAL, port_reflection=0.101), "fail"),
    ],
)
def test_a_nights_verdict(night, expected):
    assert found(night).verdict == judged(night).verdict == expected


def test_only_a_baseline_passes_with_no_reference():
    assert judged(USUAL, Reference()).verdict == "inconclusive"
    assert judged(USUAL, Reference(), baseline=Baseline(by="a", reason="b")).verdict == "pass"


def test_the_repeat():
    first, floor = np.array([-50.0, -50, -50, -75]), np.full(4, -90.0)
    assert repeat_db(first, first + np.array([0.25, 0.5, -40, -9]), floor) == (0.25, -40)
    assert repeat_db(first[3:], first[3:] + 1, floor[3:]) == (1, 1)
    assert np.isnan(repeat_db(first[3:], first[3:], floor[3:])).all()


def test_a_pad_is_passed_twice():
    path = SignalPath(
        channel="reflection", receiver="vna", parameter="S22", corrections=[{"loss": "10 dB"}]
    )
    assert port_reflection(np.array([0.08]), np.array([1e8]), path) == approx([0.8])


def test_an_overload_spoils_the_analysers_figures_only():
    assert judged(USUAL, overloaded=["floor"]).verdict == "inconclusive"
    assert judged(changed(-9), overloaded=["scan"]).verdict == "inconclusive"
    assert judged(replace(USUAL, reflection=0.5), overloaded=["scan"]).verdict == "fail"


def test_a_replaced_reading_that_failed_still_does():
    check = verdict.replaced_check(found(changed(-9)), found(USUAL), [4, 3])
    assert check.outcome == "failed" and "3, 4" in check.detail and "set-aside" in check.detail
    assert outcomes([check]) == {"replaced readings from 3": "failed"}
    assert "Level: -9.00 dB" in check.detail


@pytest.mark.parametrize(("earlier_db", "final_db"), [(-1, 0), (-9, -9)])
def test_a_replaced_reading_adds_no_failure_that_it_does_not_show_alone(earlier_db, final_db):
    check = verdict.replaced_check(found(changed(earlier_db)), found(changed(final_db)), [3])
    assert outcomes([check]) == {"replaced readings from 3": "passed"}


@pytest.mark.parametrize(
    ("ended", "members", "ewma_db"), [("pass", 1, 0.1), ("inconclusive", 0, 0)]
)
def test_what_a_night_leaves_in_the_reference(ended, members, ewma_db):
    kept = USUAL.to_data() | {"baseline": None, "ewma_db": 0.1, "reflection_read": 0.005}
    stored = reference_from([Entry("1", "", "", False, "", ended, kept)], Criteria())
    assert [night["reflection"] for night in stored.members] == [0.005] * members
    assert stored.ewma_db == ewma_db


def test_a_reflection_that_is_asked_for_must_be_measured():
    without = replace(USUAL, reflection=None)
    assert outcomes(verdict.reflection_checks(without, True)) == {"reflection": "not made"}
    assert verdict.reflection_checks(without, False) == verdict.reflection_checks(USUAL, True) == []


def test_each_figure_is_given_with_what_is_allowed():
    checks = judged(changed(-1)).checks
    assert outcomes(checks)["overload"] == "passed"
    assert detail(checks, "level") == "Level: -1.00 dB, where -1.50 dB to 1.50 dB is allowed."
    assert "0.050, where at most 0.100 is" in detail(checks, "reflection")
    assert "40.00 dB, where at least 15.00 dB is" in detail(checks, "lines above floor")
    assert "no usable reading" in detail(judged(replace(USUAL, repeat_db=np.nan)).checks, "repeat")
    assert checks[0].data().items() >= {"value": -1, "low": -1.5, "high": 1.5}.items()


def test_with_no_reference_the_level_is_not_made():
    checks = judged(USUAL, Reference()).checks
    assert against(checks) == {"level": "not made"} and "--baseline" in detail(checks, "level")


def test_a_failure_leads_with_its_likely_cause_unless_there_was_an_overload():
    weak = changed(-3, at=slice(None))
    assert judged(weak).reasons[0].startswith("Most likely a flat loss")
    overloaded = judged(weak, overloaded=["floor", "scan", "scan"])
    assert overloaded.reasons[0].endswith("overloaded in the floor and the scan.")
    assert against(overloaded.checks) == {"level": "not made", "overload": "not made"}


@pytest.mark.parametrize(("nights", "to_come"), [(1, 19), (19, 1), (20, None)])
def test_a_pass_says_when_the_charts_start(nights, to_come):
    claim, *scope = judged(USUAL, Reference((USUAL,) * nights, 1)).reasons
    assert "agrees with its reference" in claim
    assert scope == ([f"Control charts start once {to_come} more nights pass."] if to_come else [])
    assert not judged(changed(-9)).scope


def test_a_baseline_says_what_became_of_it():
    baseline, begun = Baseline(by="QA", reason="new cable"), Reference((USUAL,), 1, True)
    (joined,) = judged(USUAL, begun, baseline=baseline).reasons
    assert joined.endswith("as night 2; by QA, because: new cable.")
    assert judged(changed(2), begun, baseline=baseline).reasons[0].startswith("A new reference")
    spoilt = judged(replace(USUAL, reflection=0.5), begun, baseline=baseline)
    assert "high reflection" in spoilt.reasons[0] and "not taken as a baseline" in spoilt.reasons[1]
