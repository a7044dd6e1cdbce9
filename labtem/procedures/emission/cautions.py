"""What a reader of an emission verdict should know, though it does not change the verdict."""

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.verdict import CheckOutcome, Judgement
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.seen import Source
from labtem.units import where


def cautions(result: EmissionResult) -> list[str]:
    """Of a field."""
    found, compared = result.site_field, result.comparison
    uncertainty_db = compared.expanded_uncertainty_db if compared and not result.bounds else None
    notes = of_readings(result.assessment, result.judgement, uncertainty_db)
    if compared and not found.bench.uncertainty:
        counted = "own error and e0's are" if found.bench.cell.e0_budget else "own error is"
        if result.bounds and found.cell_term:
            counted = "own error and the cell's are"
        notes.append(
            f"The bench gives no uncertainty budget, so only the scheme's {counted} counted."
        )
    scaled_m = {
        line.listed_m for line in found.lines if not np.isclose(line.listed_m, line.distance_m)
    }
    notes += [f"The limit is scaled as 1/r from {listed_m:g} m." for listed_m in sorted(scaled_m)]
    return notes


def of_readings(
    assessment: Assessment[Levels], judgement: Judgement | None, uncertainty_db: float | None
) -> list[str]:
    found, notes = assessment.found, []
    if not found.sequence.limit:
        if (overloaded := assessment.overloaded).any() and not judgement:
            return [f"The receiver was overloaded at {where(found.scan.shown_hz, overloaded)}."]
        return []
    if uncertainty_db and abs(np.fmin.reduce(assessment.margin_db)) < uncertainty_db:
        notes.append(f"The worst margin is within the uncertainty of ±{uncertainty_db:.1f} dB.")
    if found.noise_dbuv_m is None and not found.sequence.vna_only:
        notes.append("There is no ambient scan, so noise cannot be told from emissions.")
    if _failed_by_prescan(assessment, judgement):
        notes.append(
            "Readings over the limit are by a detector that can read higher than the limit's own."
        )
    return notes + _raised(assessment)


def _raised(assessment: Assessment[Levels]) -> list[str]:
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
        at = np.zeros(len(assessment.found.frequency_hz), bool)
        for along in assessment.alongs:
            at[along.line.rows[np.isin(along.source, sources)]] = True
        if at.any():
            notes.append(f"{text} at {where(assessment.found.scan.shown_hz, at)}.")
    return notes


def _failed_by_prescan(assessment: Assessment[Levels], judgement: Judgement | None) -> bool:
    checks = judgement.checks if judgement else ()
    failed = any(check.outcome is CheckOutcome.FAILED for check in checks)
    if not failed or "final" in assessment.found.stages:
        return False
    return any(
        (along.detector[along.margin_db < 0] > DETECTORS.index(along.line.detector)).any()
        for along in assessment.alongs
    )
