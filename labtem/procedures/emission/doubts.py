"""Why a frequency can neither pass nor fail."""

from dataclasses import replace

import numpy as np

from labtem.analysis.emission import RESIDUAL_WARNING
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, DETECTORS
from labtem.analysis.prediction.model_test import Fit
from labtem.analysis.verdict import Check
from labtem.procedures.emission.ambient_ruling import covered_by_ambient
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.seen import Along, Source
from labtem.units import Array, where

# A line of the limit and, by the check's name, a mask of its rows.
Doubted = tuple[Along, dict[str, Array]]

_NEAR_THE_LIMIT_DB = 10
# By the check's name: why a frequency can neither pass nor fail, and what a pass says, if it is
# worth saying.
_DOUBTS = {
    "overload": ("The receiver was overloaded at {}.", "No reading that counts was overloaded."),
    "positions": ("A position was misplaced, which spoils the result at {}.", ""),
    "usable band": (
        "The cell's usable band does not hold {}. Keep the sequence's bands within it.",
        "",
    ),
    "field": ("The field is not determined at {}.", ""),
    "detector": (
        "The detector can read under the limit's own at {}.",
        "No detector reads under the limit's own.",
    ),
    "moments": ("The moments do not fit the readings at {}.", ""),
    "noise floor": (
        "The noise floor is above the limit, or too near it, at {}.",
        "The noise floor is under the limit.",
    ),
    "overloaded sweep": (
        "A sweep that met an overload was over the limit at {}, and the scan does not show that. "
        "Measure again with more attenuation and a longer dwell.",
        "",
    ),
    "drifting line": (
        "Peaks that differ in frequency between positions are over the limit together at {}. "
        "They may be one line that drifts, or two lines.",
        "",
    ),
    "line seen": (
        "The final reading did not see the prescan's line throughout, or was at the noise floor, "
        "so the peak over the limit stands at {}. A longer final.listen may catch it.",
        "No peak over the limit was lost by its final reading.",
    ),
    "final readings": (
        "The peak is over the limit with no final reading at {}. A final reading clears only its "
        "own line, and final.peaks says how many are taken.",
        "Every peak over the limit has a final reading.",
    ),
    "model": (
        "The readings do not fit an EUT of the stated size, or of twice that, so the prediction "
        "does not hold at {}.",
        "",
    ),
    "interval": (
        "The limit lies within the predicted field's interval at {}.",
        "The limit lies outside every interval.",
    ),
}


def doubt_checks(frequency_hz: Array, doubts: dict[str, Array]) -> list[Check]:
    checks = []
    for name, at in doubts.items():
        doubt, sound = _DOUBTS[name]
        if at.any():
            checks.append(Check.not_made(name, doubt.format(where(frequency_hz, at))))
        elif sound:
            checks.append(Check.passed(name, sound))
    return checks


def spoilt(assessment: Assessment[Levels], misplaced: bool) -> dict[str, Array]:
    """Why the readings cannot be trusted, and at which frequencies."""
    overloaded = assessment.overloaded
    return {"overload": overloaded, "positions": np.full(len(overloaded), misplaced)}


def doubts_along(
    assessment: Assessment[Levels], along: Along, misplaced: bool = False, **of_model: Array
) -> dict[str, Array]:
    """Those of the readings, with any `of_model` that turned them into a field."""
    found, rows, limit_dbuv_m = assessment.found, along.line.rows, along.line.level_dbuv_m
    over, rank = along.margin_db < 0, DETECTORS.index(along.line.detector)
    doubts = {name: at[rows] for name, at in spoilt(assessment, misplaced).items()}
    doubts["usable band"] = found.bench.cell.outside_band(found.frequency_hz[rows])
    doubts["field"] = np.isnan(along.field_dbuv_m)
    doubts["detector"] = (along.detector < rank) & ~over
    doubts |= of_model
    doubts["ambients"] = covered_by_ambient(assessment.seen, along)
    if along.noise_dbuv_m is not None:
        buried = along.field_dbuv_m < along.noise_dbuv_m + CLEAR_OF_NOISE_DB
        reaches = over | (along.noise_dbuv_m > limit_dbuv_m)
        doubts["noise floor"] = buried & reaches & ~doubts["ambients"]
    doubts["overloaded sweep"] = over & (along.source == Source.OVERLOADED)
    doubts["drifting line"] = over & (along.source == Source.MAYBE_DRIFT)
    if "final" in found.stages:
        doubts["line seen"] = over & (along.source == Source.UNHEARD)
        prescanned = (along.detector > rank) & (along.detector == found.scan.detector[rows])
        unexplained = ~np.logical_or.reduce(list(doubts.values()))
        doubts["final readings"] = over & prescanned & unexplained
    return doubts


def _of_field(result: EmissionResult, along: Along) -> dict[str, Array]:
    found, rows, of_model = result.site_field, along.line.rows, {}
    if found.kind == "predicted" and found.prediction:
        near = (along.margin_db < _NEAR_THE_LIMIT_DB) & ~found.is_ambient[rows]
        everywhere = found.prediction.model_test.overall is Fit.NONE
        unfit = found.prediction.fit_at(found.frequency_hz[rows]) == Fit.NONE
        of_model["model"] = unfit & (near | everywhere)
    if found.kind == "moments" and result.fit_residual is not None:
        # Frequencies far under the limit are mostly noise, which fits nothing.
        higher_dbuv_m = np.fmax(along.field_dbuv_m, result.standard_oats_field_dbuv_m[rows])
        near = higher_dbuv_m > along.line.level_dbuv_m - _NEAR_THE_LIMIT_DB
        of_model["moments"] = near & (result.fit_residual[rows] > RESIDUAL_WARNING)
    return doubts_along(result.assessment, along, bool(result.misplaced_positions), **of_model)


def _between_edges(result: EmissionResult, low: Along, high: Along) -> Doubted:
    """The edge that decides each row of a line, and the doubts of both."""
    doubts, of_low = _of_field(result, high), _of_field(result, low)
    fails = low.margin_db < 0
    # Readings at the floor are left out of the low edge, so a failure by it is not the noise's.
    of_low.pop("noise floor", None)
    of_low["ambients"] = result.site_field.is_ambient[low.line.rows]
    doubts = {name: np.where(fails, of_low.get(name, False), at) for name, at in doubts.items()}
    unexplained = ~np.logical_or.reduce(list(doubts.values()))
    doubts["interval"] = (high.margin_db < 0) & ~fails & unexplained
    deciding = replace(
        high,
        field_dbuv_m=np.where(fails, low.field_dbuv_m, high.field_dbuv_m),
        source=np.where(fails, low.source, high.source),
    )
    return deciding, doubts


def field_doubts(result: EmissionResult) -> list[Doubted]:
    if not result.bounds:
        return [(along, _of_field(result, along)) for along in result.assessment.alongs]
    low, high = result.bounds
    return [_between_edges(result, *edges) for edges in zip(low.alongs, high.alongs, strict=True)]
