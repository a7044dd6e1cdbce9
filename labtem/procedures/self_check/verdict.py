"""A night's verdict, and its reasons in words."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtem.analysis.verdict import Check, CheckOutcome, Judgement, Verdict
from labtem.procedures.self_check.control import CAUSES, Criteria, Figure, Finding, Night, Reference
from labtem.procedures.self_check.facts import Baseline
from labtem.units import Array, where

NO_REFLECTION_PATH = (
    "The sequence gives tolerances.reflection, but the reflection is not measured without a "
    "`reflection` path in the bench file; add the path, or leave the tolerance out."
)
_NO_REFERENCE = "There is no reference for this bench and these lines; run once with --baseline."


def judge(
    finding: Finding,
    night: Night,
    reference: Reference,
    criteria: Criteria,
    baseline: Baseline | None,
    overloaded: Sequence[str],
) -> Judgement:
    """`overloaded` has the stage of each reading that was."""
    checks = [_check(figure, sound=not overloaded) for figure in finding.checks]
    checks.append(_overload_check(overloaded))
    if finding.deviation_db is None and not baseline:
        checks.append(Check.not_made("level", _NO_REFERENCE))
    diagnosis = [f"Most likely {CAUSES[finding.cause]}."] if finding.cause else []
    if overloaded:
        diagnosis = [_overload_check(overloaded).detail]
    if baseline:
        how = "A new reference starts"
        if reference.joined_by(night, criteria):
            how = f"Added to the reference, as night {reference.baselines + 1}"
        claim = f"{how}; by {baseline.by}, because: {baseline.reason}."
        return Judgement(checks, claim, [*diagnosis, "This night was not taken as a baseline."])
    judgement = Judgement(checks, "The bench agrees with its reference.", diagnosis)
    short = criteria.chart_nights - len(reference.members)
    if finding.verdict is Verdict.PASS and short > 0:
        return replace(judgement, scope=[f"Control charts start once {short} more nights pass."])
    return judgement


def _overload_check(stages: Sequence[str]) -> Check:
    if not stages:
        return Check.passed("overload", "The analyser reported no overload.")
    named = " and the ".join(dict.fromkeys(stages))
    return Check.not_made("overload", f"The analyser was overloaded in the {named}.")


def reflection_checks(night: Night, asked_for: bool) -> list[Check]:
    if asked_for and night.reflection is None:
        return [Check.not_made("reflection", NO_REFLECTION_PATH)]
    return []


def replaced_check(earlier: Finding, final: Finding, numbers: Sequence[int]) -> Check:
    """`earlier` is the finding with these replaced readings put back."""
    name = f"replaced readings from {min(numbers)}"
    listed = ", ".join(map(str, sorted(numbers)))
    failed_anyway = {figure.name for figure in final.checks if figure.failed}
    newly = [one for one in earlier.checks if one.failed and one.name not in failed_anyway]
    if not newly:
        return Check.passed(name, f"Readings {listed}, which were taken again, change nothing.")
    return Check.failed(
        name,
        f"Readings {listed} were taken again, but failed. {_described(newly[0])} If they do not "
        "show the bench, say why with `labtem set-aside`.",
    )


def not_covered(finding: Finding, night: Night, positions: list[int], lines_hz: Array) -> list[str]:
    scope = ["The cell's reflection was not measured."] if night.reflection is None else []
    if finding.deviation_db is not None:
        places = [
            f"position {position} at {where(lines_hz, silent)}"
            for position, silent in zip(positions, np.isnan(finding.deviation_db), strict=True)
            if silent.any()
        ]
        if places:
            scope.append(f"Compared with no reference: {'; '.join(places)}.")
    return scope


def _check(figure: Figure, sound: bool) -> Check:
    """The reflection is the VNA's, and stands whatever the analyser did."""
    outcome = CheckOutcome.PASSED if figure.passed else CheckOutcome.NOT_MADE
    if figure.failed and (sound or figure.name.startswith("reflection")):
        outcome = CheckOutcome.FAILED
    return Check(figure.name, outcome, _described(figure), vars(figure))


def _described(figure: Figure) -> str:
    def written(value: float) -> str:
        return f"{value:z.2f} {figure.unit}" if figure.unit else f"{value:.3f}"

    name = figure.name.capitalize()
    if math.isnan(figure.value):
        return f"{name}: there was no usable reading to compare."
    if figure.low is None:
        allowed = f"at most {written(figure.high)}"
    elif math.isinf(figure.high):
        allowed = f"at least {written(figure.low)}"
    else:
        allowed = f"{written(figure.low)} to {written(figure.high)}"
    return f"{name}: {written(figure.value)}, where {allowed} is allowed."
