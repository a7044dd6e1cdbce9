"""Whether readings were taken in a way that cannot read lower than the limit's own.

Such readings are still lower bounds, so these checks can take a pass away, but never a failure.
How the peak, quasi-peak, RMS and average detectors rank is part of the verdict on the limit.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from labtem.analysis.limits import DETECTORS, Limit
from labtem.analysis.verdict import Check
from labtem.config.sequence import CISPR_BANDS
from labtem.formats.settings import Settings
from labtem.units import Array, hertz, rounded_hz, where

# CISPR's bandwidths are at 6 dB. An analyser's 100 kHz is at 3 dB, and wider than 120 kHz.
LEAST_RBW_SHARE = 0.8
# Analysers couple the VBW to the 3 dB width, which is 0.71 of a Gaussian filter's 6 dB width.
LEAST_VBW_SHARE = 0.7
# Half of CISPR's bandwidth, in the narrowest filter that may stand in for it.
MOST_STEP_RBWS = 0.5 / LEAST_RBW_SHARE
# Of span/RBW². A Gaussian filter swept in this time reads 1.2 dB low.
LEAST_SWEEP_SHARE = 0.5
# The quasi-peak meter has a time constant of 0.1 s, and comes within 0.4 dB in five of them.
# An average must span the period of pulses at 10 Hz.
LEAST_DWELL_S = {"quasi-peak": 0.5, "average": 0.1, "rms": 0.1}
# More lone points than this are a scan with holes, not a choice of lines.
MOST_LONE_POINTS = 10
_MOST_TOLD = 3


@dataclass(frozen=True, eq=False)
class Taken:
    """Rising frequencies that were read alike. `source` names them in a sentence.

    `is_trace` says that the points are those of one sweep or scan.
    """

    source: str
    frequency_hz: Array
    settings: Settings
    is_trace: bool = False


def limited(limit: Limit, frequency_hz: Array) -> Array:
    """Where the limit has a value."""
    inside = np.zeros(len(frequency_hz), bool)
    for segment in limit.segments:
        inside |= segment.holds(frequency_hz)
    return inside


def limits_rbw_hz(frequency_hz: Array) -> Array:
    """CISPR's bandwidth. The edge between two bands may be read with the narrower."""
    _, stops_hz, rbws_hz = np.transpose(list(CISPR_BANDS.values()))
    return rbws_hz[np.searchsorted(stops_hz[:-1], frequency_hz)]


def detector_fault(taken: Taken, judged_hz: Array) -> str:
    detector = taken.settings.detector
    if detector in ("", *DETECTORS):
        return ""
    return f"the {detector} detector can read under the limit's own; use the peak detector"


def trace_mode_fault(taken: Taken, judged_hz: Array) -> str:
    if taken.settings.trace_math:
        return "trace maths is on, so these are not the levels that were read; turn it off"
    if (mode := taken.settings.trace_mode) in ("min hold", "average"):
        return f"the trace mode, {mode}, lowers whatever comes and goes; use max hold"
    return ""


def rbw_fault(taken: Taken, judged_hz: Array) -> str:
    rbw_hz, wanted_hz = taken.settings.rbw_hz, limits_rbw_hz(judged_hz)
    narrow = rbw_hz < LEAST_RBW_SHARE * wanted_hz
    if not rbw_hz or not narrow.any():
        return ""
    shown_hz = rounded_hz(judged_hz, rbw_hz)
    return (
        f"an RBW of {hertz(rbw_hz)} reads broadband emissions low at {where(shown_hz, narrow)}; "
        f"the limit's bandwidth is {hertz(wanted_hz.max())}"
    )


def vbw_fault(taken: Taken, judged_hz: Array) -> str:
    vbw_hz, wanted_hz = taken.settings.vbw_hz, limits_rbw_hz(judged_hz).max()
    if not 0 < vbw_hz < LEAST_VBW_SHARE * wanted_hz:
        return ""
    return f"a VBW of {hertz(vbw_hz)} smooths pulses away; use at least {hertz(wanted_hz)}"


def spacing_fault(taken: Taken, judged_hz: Array) -> str:
    """A swept peak detector keeps the highest level between its points. Nothing else does."""
    settings = taken.settings
    sees_between = settings.detector in ("", "peak") and not settings.stepped
    if sees_between or not taken.is_trace:
        return ""
    step_hz = np.diff(judged_hz).max(initial=0)
    rbw_hz = settings.rbw_hz or limits_rbw_hz(judged_hz).max()
    if step_hz <= MOST_STEP_RBWS * rbw_hz:
        return ""
    return (
        f"points {hertz(step_hz)} apart miss what lies between them; with an RBW of "
        f"{hertz(rbw_hz)} they may be {hertz(rbw_hz / 2)} apart"
    )


def dwell_fault(taken: Taken, judged_hz: Array) -> str:
    settings, dwell_s = taken.settings, taken.settings.dwell_s
    span_hz = float(np.ptp(taken.frequency_hz))
    if taken.is_trace and settings.sweep_time_s and span_hz and not dwell_s:
        rbw_hz = settings.rbw_hz or limits_rbw_hz(judged_hz).max()
        if settings.sweep_time_s < LEAST_SWEEP_SHARE * span_hz / rbw_hz**2:
            return (
                f"a sweep time of {settings.sweep_time_s:.3g} s is too fast for an RBW of "
                f"{hertz(rbw_hz)}; use at least {span_hz / rbw_hz**2:.3g} s"
            )
        dwell_s = settings.sweep_time_s / max(span_hz / rbw_hz, 1)
    least_s = LEAST_DWELL_S.get(settings.detector, 0)
    if not 0 < dwell_s < 0.99 * least_s:  # instruments round their times
        return ""
    return (
        f"a dwell of {dwell_s:.3g} s is too short for the {settings.detector} detector; use at "
        f"least {least_s:g} s on each RBW"
    )


# By the check's name: its rule, the setting that it needs, and what a pass says.
_RULES: dict[str, tuple[Callable[[Taken, Array], str], Callable[[Settings], object], str]] = {
    "detector type": (detector_fault, lambda s: s.detector, "It is one that limits are set for."),
    "trace mode": (trace_mode_fault, lambda s: s.trace_mode, "No trace is averaged or min-held."),
    "RBW": (rbw_fault, lambda s: s.rbw_hz, "The RBW is as wide as the limit's own."),
    "VBW": (vbw_fault, lambda s: s.vbw_hz, "The VBW is wide enough for pulses."),
    "point spacing": (spacing_fault, lambda s: s.stepped, "No line can hide between the points."),
    "dwell": (
        dwell_fault,
        lambda s: s.dwell_s or s.sweep_time_s,
        "The filter and the detector had time to settle.",
    ),
}
_ASSUMPTIONS = {
    "detector": "the peak detector",
    "trace_mode": "no trace averaging or min hold",
    "rbw_hz": "the limit's own RBW",
}


def _judged(all_taken: Iterable[Taken], limit: Limit) -> list[tuple[Taken, Array]]:
    pairs = ((one, one.frequency_hz[limited(limit, one.frequency_hz)]) for one in all_taken)
    return [(one, judged_hz) for one, judged_hz in pairs if len(judged_hz)]


def condition_checks(all_taken: list[Taken], limit: Limit) -> list[Check]:
    """The worst of all counts. A setting that nothing states has no check; see `assumptions`."""
    judged, checks = _judged(all_taken, limit), []
    for name, (rule, stated, sound) in _RULES.items():
        sources: dict[str, dict[str, None]] = {}
        for taken, judged_hz in judged:
            if fault := rule(taken, judged_hz):
                sources.setdefault(fault, {})[taken.source] = None
        if sources:
            told = [f"In {', '.join(names)}, {fault}." for fault, names in sources.items()]
            checks.append(Check.not_made(name, " ".join(told[:_MOST_TOLD])))
        elif any(stated(taken.settings) for taken, _ in judged):
            checks.append(Check.passed(name, sound))
    return checks


def assumptions(all_taken: list[Taken], limit: Limit) -> list[str]:
    """What the verdict takes for granted, where the files do not say."""
    settings = [taken.settings for taken, _ in _judged(all_taken, limit)]
    assumed = [
        text for key, text in _ASSUMPTIONS.items() if not all(getattr(s, key) for s in settings)
    ]
    if not all(s.dwell_s or s.sweep_time_s for s in settings):
        assumed.append("a long enough dwell")
    return [f"Assumed, since the files do not say: {'; '.join(assumed)}."] if assumed else []


def hole_checks(
    frequency_hz: Array, most_step_hz: Array, chosen_hz: Iterable[float], limit: Limit
) -> list[Check]:
    """For readings at single frequencies, of which `chosen_hz` were asked for one by one.

    `most_step_hz` is 0 where the RBW is not known.
    """
    wide = np.diff(frequency_hz) > np.minimum(most_step_hz[1:], most_step_hz[:-1]) * (1 + 1e-6)
    lone = np.append(True, wide) & np.append(wide, True) & (most_step_hz > 0)
    lone &= limited(limit, frequency_hz) & ~np.isin(frequency_hz, list(chosen_hz))
    if lone.sum() <= MOST_LONE_POINTS:
        return []
    detail = (
        f"The {where(frequency_hz, lone)} are too far apart for their RBW, so a line between them "
        "would be missed. Sweep the band, or list chosen lines as a sequence's `frequencies`."
    )
    return [Check.not_made("gaps", detail)]
