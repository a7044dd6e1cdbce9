"""What the result says of the prediction, whichever field is judged."""

from typing import Any

import numpy as np

from labtem.analysis.diagnosis import Diagnosis
from labtem.analysis.limits import highest_peaks
from labtem.analysis.prediction.model_test import Fit
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.matching import solved_fields_note
from labtem.procedures.emission.predicted.site import why_no_prediction
from labtem.units import hertz, where

_KEYS = {
    "site_field_dbuv_m": "field_dbuv_m",
    "site_field_low_dbuv_m": "low_dbuv_m",
    "site_field_high_dbuv_m": "high_dbuv_m",
    "site_angle_deg": "angle_deg",
    "site_height_m": "height_m",
    "site_elevation_deg": "elevation_deg",
    "site_polarisation_deg": "polarisation_deg",
}
_CAUSES = (
    "Suspect a misplaced or unsteady EUT, a wrong size, or a cable that radiates. Currents that "
    "nearly cancel do the same, and so does a cell whose field is far from ideal."
)
_MOST_COMPARED = 500


def result_fields(found: SiteField) -> dict[str, Any]:
    if not found.prediction:
        return dict.fromkeys(_KEYS) | {"site_field_note": why_no_prediction(found.sequence)}
    predicted = found.predicted_along(None)
    # The made-up EUTs fix no more digits than these.
    given: dict[str, Any] = {
        key: np.round(getattr(predicted, name), 3) for key, name in _KEYS.items()
    }
    given["site_elevation_deg" if found.sequence.site.ground_plane else "site_height_m"] = None
    if found.cell_term:
        given["cell_uncertainty_db"] = found.cell_term.of_scan_db.round(3)
    return given | {"site_field_note": assumptions(found)}


def assumptions(found: SiteField) -> str:
    assert found.prediction
    box = " × ".join(f"{100 * side_m:.3g}" for side_m in found.prediction.size_m)
    note = (
        f"The prediction assumes an ideal cell, and that all that radiates, cables too, is inside "
        f"a box of {box} cm around the test point."
    )
    if found.cell_term:
        note += f" What the real cell adds is a term of its own, from {found.cell_term.source}."
    if corrected := solved_fields_note(found.scan, found.bench.cell, found.scheme):
        note += f" {corrected}"
    if not len(found.prediction.model_test.fit):
        note += " No line had a reading to spare for a test of that."
    if found.prediction.unseen:
        note += f" These positions cannot see {found.prediction.unseen}."
    if found.prediction.floor_is_guessed:
        note += (
            " With no ambient scan, the level between the lines is taken for noise, though it may "
            "be a broadband emission."
        )
    return note


def misplaced(found: SiteField, by_phase: Diagnosis) -> tuple[int, ...]:
    """The positions that the test of the model names, unless the phases have found a cause."""
    return (
        found.prediction.model_test.misplaced if found.prediction and not by_phase.warnings else ()
    )


def model_warnings(found: SiteField, by_phase: Diagnosis) -> list[str]:
    if not found.prediction:
        return []
    if positions := misplaced(found, by_phase):
        which = ", ".join(map(str, positions))
        subject = f"Positions {which} look" if positions[1:] else f"Position {which} looks"
        return [f"{subject} misplaced: all the others fit an EUT of this size. Measure again."]
    test = found.prediction.model_test
    if not (unfit := test.fit > Fit.AS_STATED).any():
        return []
    shown_hz = np.interp(test.frequency_hz, found.frequency_hz, found.scan.shown_hz)
    extent = "there" if test.overall is Fit.AS_STATED else "at every frequency"
    return [
        f"The readings do not fit an EUT of the stated size at {where(shown_hz, unfit)}, "
        f"so the predicted field's interval is widened {extent}. {_CAUSES}"
    ]


def different_sides(judged: Assessment[SiteField]) -> list[str]:
    """Where the prediction and the standard's field disagree about the limit."""
    found = judged.found
    if not found.prediction or not judged.alongs:
        return []
    standard, predicted = (
        (judged if kind == found.kind else Assessment(found.as_if(kind))).worst
        for kind in ("standard", "predicted")
    )
    by_standard_db, by_prediction_db = (
        worst.field_dbuv_m - worst.limit_dbuv_m for worst in (standard, predicted)
    )
    excess_db = np.fmax(by_standard_db, by_prediction_db)
    over = (excess_db > 0) & found.predicted_along(None).emits & ~found.is_ambient
    apart_hz = np.where(judged.seen.swept, 3 * judged.seen.width_hz, 0)
    tops = highest_peaks(
        found.frequency_hz, np.where(over, excess_db, np.nan), apart_hz, _MOST_COMPARED
    )
    notes = []
    for under_db, high, low in (
        (by_standard_db, "predicted field", "IEC 61000-4-20 field"),
        (by_prediction_db, "IEC 61000-4-20 field", "predicted field"),
    ):
        if len(rows := tops[under_db[tops] <= 0]):
            more = f", and so at {len(rows) - 1} more" if len(rows) > 1 else ""
            notes.append(
                f"The two fields fall on different sides of the limit: the {high} is "
                f"{excess_db[rows[0]]:.1f} dB over it at {hertz(found.scan.shown_hz[rows[0]])}, "
                f"where the {low} is {abs(under_db[rows[0]]):.1f} dB under{more}."
            )
    return notes
