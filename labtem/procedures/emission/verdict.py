"""Judges an emission: the least margin among the sound readings, and all that is in doubt."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.analysis.coverage import Coverage, Ranges, coverage, in_words, measured_ranges
from labtem.analysis.limits import CLEAR_OF_NOISE_DB
from labtem.analysis.verdict import Check, Judgement
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.between_points import final_checks, narrow_band_checks
from labtem.procedures.emission.doubts import Doubted, doubt_checks, field_doubts, spoilt
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.predicted.advice import blind_spot, with_advice
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.seen import Seen, Source
from labtem.procedures.emission.steadiness import repeat_checks
from labtem.units import Array, hertz

_USUAL_DWELL_S = 0.1  # catches pulses that repeat at 10 Hz
_WAY_OUT = "If that reading does not show the EUT, `labtem set-aside` takes a reason."


@dataclass(frozen=True, order=True)
class _Least:
    """The sound reading with the least margin along a line of the limit."""

    is_ambient: bool
    margin_db: float
    row: int
    source: Source


def judge(result: EmissionResult, live: bool) -> Judgement | None:
    """Of a field. In a `live` run a misplaced EUT or an overload spoils it even with no limit."""
    if not result.comparison:
        return unasked(result.assessment, bool(result.misplaced_positions)) if live else None
    assessment, lines = (
        result.bounds[1] if result.bounds else result.assessment,
        field_doubts(result),
    )
    judgement = against_limit(assessment, lines, result.assessment.found)
    if not lines:
        return judgement
    checks = with_advice(list(judgement.checks), result.assessment, _doubted(assessment, lines))
    return replace(judgement, checks=checks).with_checks(*blind_spot(result.site_field))


def unasked(assessment: Assessment[Levels], misplaced: bool = False) -> Judgement | None:
    """With no limit, there is a verdict only if the readings are spoilt."""
    doubts = {name: at for name, at in spoilt(assessment, misplaced).items() if at.any()}
    return Judgement(doubt_checks(assessment.found.frequency_hz, doubts)) if doubts else None


def against_limit(
    assessment: Assessment[Levels], lines: list[Doubted], likely: Levels
) -> Judgement:
    """`likely` differs from the assessment's own levels where that is of an interval's edge."""
    found, seen, ruling = assessment.found, assessment.seen, assessment.ambient_ruling
    scope = [*_scope(assessment), *_blind_spots(likely)]
    if not lines:
        nothing = Check.not_made("limit", "No frequency lies within the limit.")
        return Judgement([*final_checks(likely), nothing], scope=scope)
    checks = _limit_checks(seen, lines)
    claim = checks[0].detail if checks else ""
    checks += doubt_checks(found.scan.shown_hz, _doubted(assessment, lines)) + ruling.checks
    checks += final_checks(likely) + narrow_band_checks(seen)
    checks += repeat_checks(seen, assessment.alongs)
    return Judgement(checks, claim, scope=scope)


def _doubted(assessment: Assessment[Levels], lines: list[Doubted]) -> dict[str, Array]:
    """By the check's name, over all frequencies. The ambients have a ruling of their own."""
    doubted: dict[str, Array] = {}
    accepted = assessment.ambient_ruling.accepted
    for along, doubts in lines:
        for name, at in doubts.items():
            doubted.setdefault(name, np.zeros(len(accepted), bool))[along.line.rows[at]] = True
    doubted.pop("ambients", None)
    return {name: at if name == "overload" else at & ~accepted for name, at in doubted.items()}


def _limit_checks(seen: Seen, lines: list[Doubted]) -> list[Check]:
    """One for each detector, the worst first. An ambient is named only if there is nothing else."""
    by_detector: dict[str, list[_Least]] = {}
    for along, doubts in lines:
        rows, margin_db = along.line.rows, along.margin_db
        if len(sound := np.flatnonzero(~np.logical_or.reduce(list(doubts.values())))):
            is_ambient = seen.found.is_ambient[rows]
            sound = sound if is_ambient[sound].all() else sound[~is_ambient[sound]]
            index = sound[margin_db[sound].argmin()]
            least = _Least(
                is_ambient[index], margin_db[index], rows[index], Source(along.source[index])
            )
            by_detector.setdefault(along.line.detector, []).append(least)
    worst = [(min(own), name) for name, own in by_detector.items()]
    worst.sort(key=lambda pair: pair[0])
    several = len({along.line.detector for along, _ in lines}) > 1
    return [_limit_check(seen, *pair, name_it=several) for pair in worst]


def _limit_check(seen: Seen, least: _Least, detector: str, name_it: bool) -> Check:
    name, at = f"{detector} limit", hertz(seen.found.scan.shown_hz[least.row])
    limit = f"the {name}" if name_it else "the limit"
    if seen.found.by_interval:
        at += f", by the {'upper' if least.margin_db >= 0 else 'lower'} edge of the interval"
    if least.is_ambient:
        at += ", where there is an ambient"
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


def _limited(assessment: Assessment[Levels]) -> Coverage:
    found, choice = assessment.found, assessment.found.sequence.limit
    assert choice
    limited = [(segment.start_hz, segment.stop_hz) for segment in choice.limit.segments]
    return coverage(measured_ranges(found.frequency_hz, assessment.seen.joined), limited)


def _outside_band(found: Levels) -> Ranges:
    """The stretches beside and between the usable bands that the scan reaches into."""
    edges_hz = [0.0, *(edge for band in found.bench.cell.usable_hz for edge in band), np.inf]
    first_hz, last_hz = found.frequency_hz[[0, -1]]
    return [
        (low_hz, high_hz)
        for low_hz, high_hz in zip(edges_hz[::2], edges_hz[1::2], strict=True)
        if first_hz < high_hz * (1 - 1e-6) and last_hz > low_hz * (1 + 1e-6)
    ]


def coverage_of(assessment: Assessment[Levels]) -> Coverage:
    """Without what lies outside the cell's band, or under an ambient that is accepted."""
    left_out = [*_outside_band(assessment.found), *assessment.ambient_ruling.accepted_hz]
    return _limited(assessment).leaving_out(left_out)


def _scope(assessment: Assessment[Levels]) -> list[str]:
    covered, choice = _limited(assessment), assessment.found.sequence.limit
    assert choice
    excepted = assessment.ambient_ruling.scope
    parts = {
        f"Judged against {choice.limit.name}" + ", but for ambients" * bool(excepted): (
            covered.leaving_out(_outside_band(assessment.found)).judged_hz
        ),
        "Not measured, though the limit covers it": covered.unmeasured_hz,
        "Measured, but with no limit": covered.unjudged_hz,
    }
    told = [f"{what}: {in_words(ranges)}." for what, ranges in parts.items() if ranges]
    return told[:1] + excepted + told[1:]


def _blind_spots(found: Levels) -> list[str]:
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
