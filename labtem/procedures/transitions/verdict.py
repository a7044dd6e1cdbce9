"""Can these be a cell's transitions? If not, no later run may correct by them."""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.cell.transitions import Transitions
from labtem.config.cell import Cell
from labtem.config.review.findings import Finding, Weight
from labtem.units import Array, to_db, where

_MOST_GAIN_DB = 0.5
_MOST_LOSS_DB = 3.0
_MOST_REFLECTION = 0.8  # a dipole that was not moved, or was once silent, gives 1
_MOST_CHANGE = 0.03
_ALIKE_GAIN_DB, _ALIKE_LOSS_DB = 0.15, 0.25


def judge(
    frequency_hz: Array, found: Transitions, change: Array | None, cutoff_hz: float
) -> Judgement:
    """`change` is by what share of itself a reading differed when it was repeated."""
    reflection = abs(np.array([found.reflection_a, found.reflection_b]))
    transmission = abs(np.array([found.transmission_a, found.transmission_b]))
    leaving_db = to_db(np.hypot(reflection, transmission))

    def check(name: str, holds: Array, claim: str, otherwise: str) -> Check:
        """NaN holds nothing."""
        if holds.all():
            return Check.passed(name, claim)
        amiss = np.asarray(~np.atleast_2d(holds).all(axis=0))
        return Check.not_made(name, f"At {where(frequency_hz, amiss)}, {otherwise}.")

    checks = [
        check(
            "reflection",
            reflection <= _MOST_REFLECTION,
            "Neither transition reflects nearly all.",
            "a transition seems to reflect nearly all; check that the dipole was fed and moved",
        ),
        check(
            "passivity",
            leaving_db <= _MOST_GAIN_DB,
            "Neither transition gives out more than it gets.",
            "a transition gives out more than it gets; check the paths, calibration and `shift`",
        ),
        check(
            "connection",
            leaving_db >= -_MOST_LOSS_DB,
            "Neither transition loses half of the power.",
            "a transition loses over half of the power; check that both ports are connected",
        ),
        _tem_band(frequency_hz, cutoff_hz),
    ]
    if change is None:
        return Judgement(checks, scope=["No reading was repeated, so their noise is not known."])
    signal = check(
        "signal",
        change <= _MOST_CHANGE,
        "The dipole's readings repeat within 3 %.",
        "the dipole's reading does not repeat within 3 %, so it is not clear of the noise; raise "
        "`drive` or narrow `if_bandwidth`",
    )
    return Judgement([*checks, signal])


def alike_check(frequency_hz: Array, found: Transitions) -> Check:
    """Unlike transitions show only as a through reading that does not fit the reflection."""
    leaving_db = to_db(np.hypot(abs(found.reflection_a), abs(found.transmission_a)))
    fits = (leaving_db >= -_ALIKE_LOSS_DB) & (leaving_db <= _ALIKE_GAIN_DB)
    if fits.all():
        return Check.passed("alike", "The cell's transmission fits two like transitions.")
    return Check.not_made(
        "alike",
        f"At {where(frequency_hz, ~fits)}, the cell's transmission does not fit two like "
        "transitions of little loss; take `alike` out, to read both ports.",
    )


def shift_findings(shift_m: float, cell: Cell) -> list[Finding]:
    body_m = cell.geometry.body_length if cell.geometry else None
    if not body_m or shift_m <= body_m / 2:
        return []
    text = (
        f"shift is {shift_m:g} m each way, which puts the dipole outside the cell's body, "
        f"{body_m:g} m long; correct one of them."
    )
    return [Finding("shift", Weight.CONTRADICTION, text)]


def _tem_band(frequency_hz: Array, cutoff_hz: float) -> Check:
    if (frequency_hz > cutoff_hz).all():
        return Check.not_made("TEM band", "Every frequency is above the cell's first cutoff.")
    return Check.passed("TEM band", "The frequencies are not all above a known cutoff.")
