from itertools import product

import pytest

from labtem.analysis.verdict import Check, CheckOutcome, Judgement

GOOD, BAD, OPEN = (
    Check.passed("a", "Good."),
    Check.failed("b", "Bad."),
    Check.not_made("c", "Open."),
)


@pytest.mark.parametrize("checks", list(product([GOOD, BAD, OPEN], repeat=2)))
def test_the_verdict_is_the_worst_check(checks):
    expected = (
        ("fail", 1) if BAD in checks else ("inconclusive", 4) if OPEN in checks else ("pass", 0)
    )
    verdict = Judgement(checks, "Fine.").verdict
    assert (verdict, verdict.exit_code) == expected


def test_no_checks_are_no_pass_even_with_those_that_every_run_gets():
    unearned = Judgement([], "Fine.").with_checks([GOOD])
    assert unearned.verdict == "inconclusive" and "No check was made" in unearned.reasons[0]
    assert [check.name for check in unearned.checks] == ["test", "a"]


def test_with_no_question_checks_can_spoil_but_not_pass():
    assert Judgement([GOOD], scope=["All."]).verdict is None
    assert Judgement([GOOD], scope=["All."]).reasons == []
    assert Judgement([GOOD, OPEN]).verdict == "inconclusive"


def test_reasons_lead_with_what_decided_and_end_with_the_scope():
    words = {"claim": "Fine.", "diagnosis": ["A cable."], "scope": ["Part."]}
    assert Judgement([GOOD], **words).reasons == ["Fine.", "Part."]
    judgement = Judgement([OPEN, GOOD], **words).with_checks([BAD, BAD], ["Less."])
    assert judgement.reasons == ["A cable.", "Bad.", "Open.", "Part.", "Less."]


@pytest.mark.parametrize(
    ("value", "outcome"), [(1.0, "passed"), (1.01, "failed"), (float("nan"), "not made")]
)
def test_a_tolerance(value, outcome):
    check = Check.at_most("swing", value, 1.0, "The swing.")
    assert (check.name, check.outcome) == ("swing", outcome) and "swing" in check.detail


def test_an_unfinished_run_tells_what_failed_and_claims_nothing():
    judgement = Judgement([GOOD, BAD, OPEN], "Fine.", ["A cable."]).unfinished("Stopped.")
    assert judgement.verdict == "inconclusive"
    assert judgement.reasons == ["Stopped.", "So far: Bad.", "Open."]
    assert [check.name for check in judgement.checks] == ["complete", "b", "c"]


def test_a_checks_json():
    assert Check("b", CheckOutcome.FAILED, "Bad.", {"value": 2}).data() == {
        "name": "b",
        "outcome": "failed",
        "detail": "Bad.",
        "passed": False,
        "value": 2,
    }
    assert [check.data()["passed"] for check in (GOOD, OPEN)] == [True, False]
