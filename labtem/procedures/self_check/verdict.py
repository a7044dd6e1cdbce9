"""A night's verdict, and its reasons in words."""

from labtem.analysis.verdict import Judgement, Verdict
from labtem.procedures.self_check.control import CAUSES, Criteria, Finding, Night, Reference
from labtem.procedures.self_check.facts import Baseline


def judge(
    finding: Finding,
    night: Night,
    reference: Reference,
    criteria: Criteria,
    baseline: Baseline | None,
    overloaded: bool,
) -> Judgement:
    if overloaded:
        return Judgement.inconclusive("The analyser was overloaded.")
    if finding.cause:
        failed = ", ".join(check.name for check in finding.checks if not check.passed)
        reasons = [f"Most likely {CAUSES[finding.cause]}.", f"Out of limits: {failed}."]
        if baseline:
            reasons.append("This night was not taken as a baseline.")
        return Judgement.failed(*reasons)
    if baseline:
        how = "A new reference starts"
        if reference.joined_by(night, criteria):
            how = f"Added to the reference, as night {reference.baselines + 1}"
        return Judgement.passed(f"{how}; by {baseline.by}, because: {baseline.reason}.")
    if finding.verdict is not Verdict.PASS:
        return Judgement.inconclusive(
            "There is no reference for this bench and these lines; run once with --baseline."
        )
    reasons = ["The bench agrees with its reference."]
    if (short := criteria.chart_nights - len(reference.members)) > 0:
        reasons.append(f"Control charts start once {short} more nights have passed.")
    return Judgement.passed(*reasons)
