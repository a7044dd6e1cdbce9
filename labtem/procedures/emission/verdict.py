"""Judges the field that was found."""

import numpy as np

from labtem.analysis import limits
from labtem.analysis.emission import RESIDUAL_WARNING
from labtem.analysis.verdict import Check, Judgement, Verdict
from labtem.procedures.emission.result import Comparison, EmissionResult
from labtem.units import Array, hertz, where

_NEAR_THE_LIMIT_DB = 10


def judge(result: EmissionResult, live: bool) -> Judgement | None:
    """In a `live` run a misplaced EUT or an overload is inconclusive even with no limit."""
    if result.comparison:
        return _judge_against_limit(result, result.comparison)
    reasons = [
        f"{why} at {where(result.frequency_hz, at)}."
        for why, at in _spoilt(result).items()
        if at.any()
    ]
    return (
        Judgement([Check.not_made("soundness", why) for why in reasons])
        if live and reasons
        else None
    )


def _spoilt(result: EmissionResult) -> dict[str, Array]:
    """Why the field cannot be trusted, and at which frequencies."""
    misplaced = np.full(len(result.frequency_hz), bool(result.misplaced_positions))
    return {
        "The receiver was overloaded": result.best.overloaded,
        "A position was misplaced, which spoils the result": misplaced,
    }


def _limit(result: EmissionResult) -> limits.Limit:
    assert result.site_field.sequence.limit
    return result.site_field.sequence.limit.limit


def _judge_against_limit(result: EmissionResult, compared: Comparison) -> Judgement:
    found, detector = result.site_field, result.best.detector
    _, limits_detector = _limit(result).at(result.frequency_hz, compared.distance_m)
    over = compared.margin_db < 0
    doubts = _spoilt(result)
    doubts["The detector can read under the limit's own"] = (detector < limits_detector) & ~over
    if found.sequence.judged_field == "moments" and result.fit_residual is not None:
        # Frequencies far under the limit are mostly noise, which fits nothing.
        higher_dbuv_m = np.fmax(compared.field_dbuv_m, result.standard_oats_field_dbuv_m)
        near = higher_dbuv_m > compared.limit_dbuv_m - _NEAR_THE_LIMIT_DB
        poor_fit = result.fit_residual > RESIDUAL_WARNING
        doubts["The moments do not fit the readings"] = near & poor_fit
    only_prescanned = (detector > limits_detector) & (detector == found.scan.detector)
    return limits.judge(
        result.frequency_hz,
        compared.field_dbuv_m,
        compared.limit_dbuv_m,
        noise_dbuv_m=compared.noise_field_dbuv_m,
        unreliable=doubts,
        upper_bound=only_prescanned if "final" in found.stages else None,
    )


def cautions(result: EmissionResult) -> list[str]:
    """What a reader of the verdict should know."""
    if not (compared := result.comparison):
        overloaded = result.best.overloaded
        if overloaded.any() and not result.judgement:
            return [f"The receiver was overloaded at {where(result.frequency_hz, overloaded)}."]
        return []
    found, limit, notes = result.site_field, _limit(result), []
    uncertainty_db = compared.expanded_uncertainty_db
    if abs(np.fmin.reduce(compared.margin_db)) < uncertainty_db:
        notes.append(f"The worst margin is within the uncertainty of ±{uncertainty_db:.1f} dB.")
    if not found.bench.uncertainty:
        notes.append(
            "The bench gives no uncertainty budget, so only the scheme's own error is counted."
        )
    if found.noise_dbuv_m is None and not found.sequence.phase:
        notes.append("There is no ambient scan, so noise cannot be told from emissions.")
    if not limit.is_listed_at(compared.distance_m):
        notes.append(f"The limit is scaled as 1/r from {limit.distance_m:g} m.")
    if _failed_by_prescan(result, compared):
        notes.append(
            "Readings over the limit are by a detector that can read higher than the limit's own."
        )
    judged_hz = result.frequency_hz[~np.isnan(compared.limit_dbuv_m)]
    low_hz = min(segment.start_hz for segment in limit.segments)
    high_hz = min(max(segment.stop_hz for segment in limit.segments), 1e9)
    if len(judged_hz) < 100 or judged_hz[0] > low_hz * 1.01 or judged_hz[-1] < high_hz * 0.99:
        notes.append(
            f"The verdict covers only what was measured, not all of {hertz(low_hz)} to "
            f"{hertz(high_hz)}."
        )
    return notes


def _failed_by_prescan(result: EmissionResult, compared: Comparison) -> bool:
    failed = result.judgement and result.judgement.verdict is Verdict.FAIL
    if not failed or "final" in result.site_field.stages:
        return False
    _, limits_detector = _limit(result).at(result.frequency_hz, compared.distance_m)
    return bool(((result.best.detector > limits_detector) & (compared.margin_db < 0)).any())
