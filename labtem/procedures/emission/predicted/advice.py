"""How wide the interval will be, and how to narrow it."""

from dataclasses import replace

import numpy as np

from labtem.analysis.prediction.model_test import Fit, assumed_for
from labtem.analysis.prediction.narrowing import narrowing
from labtem.analysis.prediction.predictor import Predictor, anchors_of, by_what_is_known
from labtem.analysis.prediction.trial import Known
from labtem.analysis.verdict import Check
from labtem.config.cell import Cell
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.matching import as_if_ideal
from labtem.procedures.emission.predicted.site import BY_AXIS, view_of, why_no_prediction
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import Array, hertz

_SAMPLES = 5


def expected_interval(sequence: EmissionSequence, cell: Cell) -> tuple[str, dict[str, object]]:
    """Before anything is measured: a sentence, and the same as keys of the JSON."""
    if why := why_no_prediction(sequence):
        return why.replace("--eut-size W H D in metres, or ", ""), {"interval_width_db": None}
    assert sequence.eut.size
    scheme, site = sequence.the_scheme, sequence.the_site
    known = Known.of(scheme.phase) if sequence.phase else Known.LEVELS
    predictor = Predictor(
        view_of(sequence, cell, scheme.channels),
        assumed_for(sequence.eut.size, Fit.AS_STATED, site.distance_m),
        site,
        sequence.site.ground_plane,
    )
    low_hz, high_hz = sequence.span_hz
    anchors = np.round(anchors_of(np.geomspace(low_hz, high_hz, _SAMPLES))).astype(int).tolist()
    widths_db = [predictor.at(anchor, known).usual_width_db for anchor in anchors]
    ends = dict.fromkeys(
        f"{width_db:.1f} dB at {hertz(at_hz)}"
        for width_db, at_hz in ((widths_db[0], low_hz), (widths_db[-1], high_hz))
    )
    text = f"Expected width of the predicted field's 95 % interval: {', and '.join(ends)}."
    return text, {"interval_width_db": round(float(np.median(widths_db)), 2)}


def blind_spot(found: SiteField) -> tuple[list[Check], list[str]]:
    """What positions that leave sources unseen mean for a verdict by the prediction.

    A missed axis is common, and spoils it. A cancelling pair is rare, and the verdict says so.
    """
    if found.kind != "predicted" or not found.prediction or not found.prediction.unseen:
        return [], []
    said = f"These positions cannot see {found.prediction.unseen}"
    if found.prediction.unseen == BY_AXIS:
        mend = "Measure with each of its top, front and right up, as turntable-12 does."
        return [Check.not_made("axes", f"{said}. {mend}")], []
    return [], [f"{said}, which would lie above the interval; gtem-6 and turntable-12 can."]


def with_advice(
    checks: list[Check], likely: Assessment[SiteField], doubted: dict[str, Array]
) -> list[Check]:
    """Tells the check of the interval what would decide it."""
    if "interval" not in doubted or not doubted["interval"].any():
        return checks
    advice = _what_would_narrow(likely, np.flatnonzero(doubted["interval"]))
    return [
        replace(check, detail=f"{check.detail} {advice}") if check.name == "interval" else check
        for check in checks
    ]


def _what_would_narrow(likely: Assessment[SiteField], rows: Array) -> str:
    """At the undecided frequency that is nearest to failing."""
    found, worst = likely.found, likely.worst
    assert found.prediction
    row = rows[np.argmax((worst.field_dbuv_m - worst.limit_dbuv_m)[rows])]
    readings = as_if_ideal(
        found.scan.readings.select(np.array([row])), found.bench.cell, found.scheme
    )
    at = hertz(found.scan.shown_hz[row])
    if not found.predicted_along(None).emits[row]:
        if found.prediction.floor_is_guessed:
            return f"At {at} the readings may be noise or broadband; an ambient scan would tell."
        return f"At {at} the readings are at the noise floor, so only less noise would narrow it."
    site = replace(found.site, distance_m=float(worst.distance_m[row]))
    fit = Fit(found.prediction.fit_at(readings.frequency_hz)[0])
    predictor = found.prediction.predictor(site, bool(worst.ground_plane[row]), fit, readings)
    known, *_ = next(by_what_is_known(readings, found.scheme.phase))
    anchor = round(float(anchors_of(found.frequency_hz[row])))
    more, before_db, after_db = narrowing(predictor, anchor, known)
    advice = f"No further position would narrow it much at {at}."
    if more:
        advice = (
            f"These positions would narrow it most, from about {before_db:.1f} to "
            f"{after_db:.1f} dB at {at}: {'; then '.join(map(str, more))}."
        )
    if added_db := float(found.bench_uncertainty_db(readings.frequency_hz)[0]):
        advice += f" The bench's uncertainty adds ±{added_db:.1f} dB to that."
        if abs(worst.field_dbuv_m[row] - worst.limit_dbuv_m[row]) < added_db:
            advice += " The field is nearer the limit than that, so it may stay undecided."
    return advice
