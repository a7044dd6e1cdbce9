"""A night's verdict, and its reasons in words."""

import math

from labtem.analysis.verdict import Check, CheckOutcome, Judgement, Verdict
from labtem.procedures.self_check.control import CAUSES, Criteria, Figure, Finding, Night, Reference
from labtem.procedures.self_check.facts import Baseline


def judge(
    finding: Finding,
    night: Night,
    reference: Reference,
    criteria: Criteria,
    baseline: Baseline | None,
    overloaded: bool,
) -> Judgement:
    checks = [_check(figure) for figure in finding.checks]
    if overloaded:
        return Judgement([Check.not_made("overload", "The analyser was overloaded.")])
    if finding.cause:
        diagnosis = [f"Most likely {CAUSES[finding.cause]}."]
        if baseline:
            diagnosis.append("This night was not taken as a baseline.")
        return Judgement(checks, diagnosis=diagnosis)
    if baseline:
        how = "A new reference starts"
        if reference.joined_by(night, criteria):
            how = f"Added to the reference, as night {reference.baselines + 1}"
        return Judgement(checks, f"{how}; by {baseline.by}, because: {baseline.reason}.")
    if finding.verdict is not Verdict.PASS:
        missing = "There is no reference for this bench and these lines; run once with --baseline."
        return Judgement([*checks, Check.not_made("level", missing)])
    scope = []
    if (short := criteria.chart_nights - len(reference.members)) > 0:
        scope.append(f"Control charts start once {short} more nights have passed.")
    return Judgement(checks, "The bench agrees with its reference.", scope=scope)


def _check(figure: Figure) -> Check:
    def written(value: float) -> str:
        return f"{value:z.2f} {figure.unit}" if figure.unit else f"{value:.3f}"

    if figure.low is None:
        allowed = f"at most {written(figure.high)}"
    elif math.isinf(figure.high):
        allowed = f"at least {written(figure.low)}"
    else:
        allowed = f"{written(figure.low)} to {written(figure.high)}"
    return Check(
        figure.name,
        CheckOutcome.PASSED if figure.passed else CheckOutcome.FAILED,
        f"{figure.name.capitalize()}: {written(figure.value)}, where {allowed} is allowed.",
        vars(figure),
    )
