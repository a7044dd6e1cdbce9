"""Judges the field that was found."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.analysis.coverage import in_words
from labtem.analysis.emission import RESIDUAL_WARNING
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, DETECTORS
from labtem.analysis.prediction.model_test import Fit
from labtem.analysis.verdict import Check, CheckOutcome, Judgement
from labtem.procedures.emission.between_points import final_checks, narrow_band_checks
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.predicted.advice import blind_spot, with_advice
from labtem.procedures.emission.result import Comparison, EmissionResult
from labtem.procedures.emission.seen import Along, Seen, Source
from labtem.procedures.emission.steadiness import repeat_checks
from labtem.units import Array, hertz, where

_NEAR_THE_LIMIT_DB = 10
_USUAL_DWELL_S = 0.1  # catches pulses that repeat at 10 Hz
_WAY_OUT = "If that reading does not show the EUT, `labtem set-aside` takes a reason."

# By the check's name: why a frequency can neither pass nor fail, and what a pass says, if it is
# worth saying.
_DOUBTS = {
    "overload": ("The receiver was overloaded at {}.", "No reading that counts was overloaded."),
    "positions": ("A position was misplaced, which spoils the result at {}.", ""),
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


@dataclass(frozen=True)
class _Least:
    """The sound reading with the least margin along a line of the limit."""

    margin_db: float
    row: int
    source: Source


def judge(result: EmissionResult, live: bool) -> Judgement | None:
    """In a `live` run a misplaced EUT or an overload is inconclusive even with no limit."""
    if result.comparison:
        return _judge_against_limit(result, result.comparison)
    spoilt = {name: at for name, at in _spoilt(result).items() if at.any()}
    return Judgement(_doubt_checks(result.frequency_hz, spoilt)) if live and spoilt else None


def _spoilt(result: EmissionResult) -> dict[str, Array]:
    """Why the field cannot be trusted, and at which frequencies."""
    misplaced = np.full(len(result.frequency_hz), bool(result.misplaced_positions))
    return {"overload": result.assessment.overloaded, "positions": misplaced}


def _doubts(result: EmissionResult, along: Along) -> dict[str, Array]:
    """By the check's name, the rows of a line that can neither pass nor fail."""
    found, rows, limit_dbuv_m = result.site_field, along.line.rows, along.line.level_dbuv_m
    over, rank = along.margin_db < 0, DETECTORS.index(along.line.detector)
    doubts = {name: at[rows] for name, at in _spoilt(result).items()}
    doubts["field"] = np.isnan(along.field_dbuv_m)
    doubts["detector"] = (along.detector < rank) & ~over
    if found.kind == "predicted" and found.prediction:
        near = along.margin_db < _NEAR_THE_LIMIT_DB
        everywhere = found.prediction.model_test.overall is Fit.NONE
        unfit = found.prediction.fit_at(found.frequency_hz[rows]) == Fit.NONE
        doubts["model"] = unfit & (near | everywhere)
    if found.kind == "moments" and result.fit_residual is not None:
        # Frequencies far under the limit are mostly noise, which fits nothing.
        higher_dbuv_m = np.fmax(along.field_dbuv_m, result.standard_oats_field_dbuv_m[rows])
        near = higher_dbuv_m > limit_dbuv_m - _NEAR_THE_LIMIT_DB
        doubts["moments"] = near & (result.fit_residual[rows] > RESIDUAL_WARNING)
    if along.noise_dbuv_m is not None:
        buried = along.field_dbuv_m < along.noise_dbuv_m + CLEAR_OF_NOISE_DB
        doubts["noise floor"] = buried & (over | (along.noise_dbuv_m > limit_dbuv_m))
    doubts["overloaded sweep"] = over & (along.source == Source.OVERLOADED)
    doubts["drifting line"] = over & (along.source == Source.MAYBE_DRIFT)
    if "final" in found.stages:
        doubts["line seen"] = over & (along.source == Source.UNHEARD)
        prescanned = (along.detector > rank) & (along.detector == found.scan.detector[rows])
        unexplained = ~np.logical_or.reduce(list(doubts.values()))
        doubts["final readings"] = over & prescanned & unexplained
    return doubts


def _between_edges(
    result: EmissionResult, low: Along, high: Along
) -> tuple[Along, dict[str, Array]]:
    """The edge that decides each row of a line, and the doubts of both."""
    doubts, of_low = _doubts(result, high), _doubts(result, low)
    fails = low.margin_db < 0
    # Readings at the floor are left out of the low edge, so a failure by it is not the noise's.
    of_low.pop("noise floor", None)
    doubts = {name: np.where(fails, of_low.get(name, False), at) for name, at in doubts.items()}
    unexplained = ~np.logical_or.reduce(list(doubts.values()))
    doubts["interval"] = (high.margin_db < 0) & ~fails & unexplained
    deciding = replace(
        high,
        field_dbuv_m=np.where(fails, low.field_dbuv_m, high.field_dbuv_m),
        source=np.where(fails, low.source, high.source),
    )
    return deciding, doubts


def _judged_lines(result: EmissionResult) -> list[tuple[Along, dict[str, Array]]]:
    if not result.bounds:
        return [(along, _doubts(result, along)) for along in result.assessment.alongs]
    low, high = result.bounds
    return [_between_edges(result, *edges) for edges in zip(low.alongs, high.alongs, strict=True)]


def _doubt_checks(frequency_hz: Array, doubts: dict[str, Array]) -> list[Check]:
    checks = []
    for name, at in doubts.items():
        doubt, sound = _DOUBTS[name]
        if at.any():
            checks.append(Check.not_made(name, doubt.format(where(frequency_hz, at))))
        elif sound:
            checks.append(Check.passed(name, sound))
    return checks


def _judge_against_limit(result: EmissionResult, compared: Comparison) -> Judgement:
    frequency_hz = result.frequency_hz
    assessment = result.bounds[1] if result.bounds else result.assessment
    scope = [*_scope(compared), *_blind_spots(result.site_field)]
    if not assessment.alongs:
        nothing = Check.not_made("limit", "No frequency lies within the limit.")
        return Judgement([*final_checks(result.site_field), nothing], scope=scope)
    doubted: dict[str, Array] = {}
    by_detector: dict[str, list[_Least]] = {}
    for along, doubts in _judged_lines(result):
        rows = along.line.rows
        for name, at in doubts.items():
            doubted.setdefault(name, np.zeros(len(frequency_hz), bool))[rows[at]] = True
        if len(sound := np.flatnonzero(~np.logical_or.reduce(list(doubts.values())))):
            margin_db = along.margin_db
            index = sound[margin_db[sound].argmin()]
            least = _Least(margin_db[index], rows[index], Source(along.source[index]))
            by_detector.setdefault(along.line.detector, []).append(least)
    worst = [(min(own, key=lambda one: one.margin_db), name) for name, own in by_detector.items()]
    worst.sort(key=lambda pair: pair[0].margin_db)
    several = len({along.line.detector for along in assessment.alongs}) > 1
    checks = [_limit_check(assessment.seen, *pair, name_it=several) for pair in worst]
    claim = checks[0].detail if checks else ""
    shown_hz = result.site_field.scan.shown_hz
    checks += with_advice(_doubt_checks(shown_hz, doubted), result.assessment, doubted)
    checks += final_checks(result.site_field) + narrow_band_checks(assessment.seen)
    checks += repeat_checks(assessment.seen, assessment.alongs)
    return Judgement(checks, claim, scope=scope).with_checks(*blind_spot(result.site_field))


def _limit_check(seen: Seen, least: _Least, detector: str, name_it: bool) -> Check:
    name, at = f"{detector} limit", hertz(seen.found.scan.shown_hz[least.row])
    limit = f"the {name}" if name_it else "the limit"
    if seen.found.kind == "predicted":
        at += f", by the {'upper' if least.margin_db >= 0 else 'lower'} edge of the interval"
    if least.margin_db >= 0:
        to = f" to {limit}" if name_it else ""
        return Check.passed(name, f"The smallest margin is {least.margin_db:.1f} dB{to}, at {at}.")
    return Check.failed(name, f"{-least.margin_db:.1f} dB over {limit} at {at}{_why(seen, least)}")


def _why(seen: Seen, least: _Least) -> str:
    """The end of a failure's sentence."""
    if least.source is Source.EARLIER:
        return f", in {_earlier_reading(seen, least.row)}, which was taken again. {_WAY_OUT}"
    if least.source is Source.REPEAT:
        return ", with position 1 as the closing repeat read it."
    if least.source is Source.DRIFT:
        return f", adding the peaks of a line that drifted {_drift(seen, least.row)}."
    return "."


def _earlier_reading(seen: Seen, row: int) -> str:
    rows = seen.found.rows_of("earlier")
    numbers = np.broadcast_to(seen.found.stages["earlier"].number, rows.shape)
    number = numbers[np.searchsorted(rows, row)]
    return f"reading {number}" if number else "an earlier reading"


def _drift(seen: Seen, row: int) -> str:
    tops_hz = seen.found.scan.shown_apart_hz(seen.found.frequency_hz[seen.rows_of_line(row)])
    return f"between {hertz(tops_hz.min())} and {hertz(tops_hz.max())}"


def _scope(compared: Comparison) -> list[str]:
    covered = compared.coverage
    parts = {
        f"Judged against {compared.limit}": covered.judged_hz,
        "Not measured, though the limit covers it": covered.unmeasured_hz,
        "Measured, but with no limit": covered.unjudged_hz,
    }
    return [f"{what}: {in_words(ranges)}." for what, ranges in parts.items() if ranges]


def _blind_spots(found: SiteField) -> list[str]:
    """What a quiet scan may mean, other than a quiet EUT."""
    notes = []
    dwell_s = float(np.min(found.scan.dwell_s))
    if 0 < dwell_s < _USUAL_DWELL_S and found.sequence.drive is None:
        notes.append(
            f"The scan stayed {1e3 * dwell_s:.2g} ms on each frequency, so pulses further apart "
            "can be missed; receiver.dwell sets that."
        )
    noise_dbuv_m = found.noise_dbuv_m
    if noise_dbuv_m is not None and (found.scan_dbuv_m < noise_dbuv_m + CLEAR_OF_NOISE_DB).all():
        notes.append("Nothing stands above the ambient scan: was the EUT on?")
    return notes


def cautions(result: EmissionResult) -> list[str]:
    """What a reader of the verdict should know."""
    if not (compared := result.comparison):
        overloaded = result.assessment.overloaded
        if overloaded.any() and not result.judgement:
            shown_hz = result.site_field.scan.shown_hz
            return [f"The receiver was overloaded at {where(shown_hz, overloaded)}."]
        return []
    found, notes = result.site_field, []
    uncertainty_db = compared.expanded_uncertainty_db
    if not result.bounds and abs(np.fmin.reduce(compared.margin_db)) < uncertainty_db:
        notes.append(f"The worst margin is within the uncertainty of ±{uncertainty_db:.1f} dB.")
    if not found.bench.uncertainty:
        notes.append(
            "The bench gives no uncertainty budget, so only the scheme's own error is counted."
        )
    if found.noise_dbuv_m is None and not found.sequence.vna_only:
        notes.append("There is no ambient scan, so noise cannot be told from emissions.")
    scaled_m = {
        line.listed_m for line in found.lines if not np.isclose(line.listed_m, line.distance_m)
    }
    notes += [f"The limit is scaled as 1/r from {listed_m:g} m." for listed_m in sorted(scaled_m)]
    if _failed_by_prescan(result):
        notes.append(
            "Readings over the limit are by a detector that can read higher than the limit's own."
        )
    return notes + _raised(result)


def _raised(result: EmissionResult) -> list[str]:
    """Where the judged field is not the scan's, though nothing may have come of it."""
    told = {
        "The peaks of a line that drifted between positions are added": (
            Source.DRIFT,
            Source.MAYBE_DRIFT,
        ),
        "A sweep that was taken again read higher, and counts,": (
            Source.EARLIER,
            Source.OVERLOADED,
        ),
        "The closing repeat read higher, and counts,": (Source.REPEAT,),
        "A final reading did not see its line, so the peak stands": (Source.UNHEARD,),
    }
    notes = []
    for text, sources in told.items():
        at = np.zeros(len(result.frequency_hz), bool)
        for along in result.assessment.alongs:
            at[along.line.rows[np.isin(along.source, sources)]] = True
        if at.any():
            notes.append(f"{text} at {where(result.site_field.scan.shown_hz, at)}.")
    return notes


def _failed_by_prescan(result: EmissionResult) -> bool:
    checks = result.judgement.checks if result.judgement else ()
    failed = any(check.outcome is CheckOutcome.FAILED for check in checks)
    if not failed or "final" in result.site_field.stages:
        return False
    return any(
        (along.detector[along.margin_db < 0] > DETECTORS.index(along.line.detector)).any()
        for along in result.assessment.alongs
    )
