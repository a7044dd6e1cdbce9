"""A path's corrections, against what its parts can physically do."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from labtem.analysis.schemes import HYBRID
from labtem.config.paths import Correction, Corrections, SignalPath
from labtem.config.review.findings import Finding, Weight
from labtem.units import Array

Span = tuple[float, float]  # the lowest and highest frequency in use, in Hz

_HYBRID_CAUTION_DB = 2.95  # 3.01 dB, rounded
_HYBRID_CONTRADICTION_DB = 2.5  # less even than the stronger arm of an unbalanced hybrid
_TABLE_ERROR_DB = 0.5
_ARMS_APART_DB = 2.0
_LINE = re.compile(r"\b(cable|coax|pad|attenuator)s?\b", re.I)
_HYBRID = re.compile(r"hybrid|combiner|splitter|balun|magic", re.I)
_AMPLIFIER = re.compile(r"amp|lna", re.I)


def review_paths(paths: Sequence[SignalPath], span_hz: Span) -> list[Finding]:
    findings: list[Finding] = []
    for path in paths:
        findings += review_corrections((*path.corrections, *path.reference), span_hz)
        if path.channel in HYBRID:
            findings += _hybrid(path, span_hz)
    sums = [path for path in paths if path.channel == "sum"]
    for difference in (path for path in paths if path.channel == "diff"):
        for total in (path for path in sums if path.receiver == difference.receiver):
            findings += _arms(total, difference, span_hz)
    return list(dict.fromkeys(findings))


def _grid_hz(corrections: Corrections, span_hz: Span) -> Array:
    """Tables are straight between their points, so a sum of them has its extremes at these."""
    points_hz = [one.curve.frequency_hz for one in corrections if one.curve]
    return np.clip(np.concatenate([span_hz, *points_hz]), *span_hz)


def _gain_db(corrections: Corrections, grid_hz: Array) -> Array:
    total_db = np.zeros(len(grid_hz))
    for one in corrections:
        total_db += one.curve.at(grid_hz, hold_ends=True)[0] if one.curve else one.constant_db
    return total_db


def _most_gain_db(corrections: Corrections, span_hz: Span) -> float:
    return float(_gain_db(corrections, _grid_hz(corrections, span_hz)).max())


def _amplifies(correction: Correction, span_hz: Span) -> bool:
    return _most_gain_db((correction,), span_hz) > _TABLE_ERROR_DB


def review_corrections(corrections: Corrections, span_hz: Span) -> Iterator[Finding]:
    for one in corrections:
        gain_db = _most_gain_db((one,), span_hz)
        named_amplifier = _AMPLIFIER.search(one.name)
        named_passive = _LINE.fullmatch(one.name) or _HYBRID.fullmatch(one.name)
        if gain_db > _TABLE_ERROR_DB and (one.is_loss_table or named_passive):
            text = f"The correction {one} should lose, but gains up to {gain_db:.1f} dB; "
            yield Finding("corrections", Weight.CONTRADICTION, f"{text}check its sign.")
        elif gain_db < 0 and named_amplifier and not _LINE.search(one.name):
            text = f"The correction {one} is named as an amplifier, but loses; check its sign."
            yield Finding("corrections", Weight.CAUTION, text)


def _hybrid(path: SignalPath, span_hz: Span) -> Iterator[Finding]:
    passive = tuple(one for one in path.corrections if not _amplifies(one, span_hz))
    loss_db = -_most_gain_db(passive, span_hz)
    place = f"the {path.channel} path to the {path.receiver}"
    fix = "list the hybrid among its corrections, with its 3.01 dB in its loss."
    if loss_db < _HYBRID_CAUTION_DB:
        contradicts = loss_db < _HYBRID_CONTRADICTION_DB and not _may_hide_hybrid(path, span_hz)
        yield Finding(
            "hybrid",
            Weight.CONTRADICTION if contradicts else Weight.CAUTION,
            f"Apart from any amplifier, {place} loses as little as {loss_db:z.2f} dB, which no "
            f"path through a hybrid can; {fix}",
        )
    elif all(_LINE.fullmatch(one.name) for one in passive):
        yield Finding("hybrid", Weight.CAUTION, f"Only cables and pads lose in {place}; {fix}")


def _may_hide_hybrid(path: SignalPath, span_hz: Span) -> bool:
    """One table may have been measured through the hybrid and a preamplifier together."""
    alone = len(path.corrections) == 1
    return any(
        one.curve and _amplifies(one, span_hz) and (alone or _HYBRID.search(one.name))
        for one in path.corrections
    )


def _arms(total: SignalPath, difference: SignalPath, span_hz: Span) -> Iterator[Finding]:
    grid_hz = _grid_hz((*total.corrections, *difference.corrections), span_hz)
    apart = _gain_db(total.corrections, grid_hz) - _gain_db(difference.corrections, grid_hz)
    if (apart_db := float(np.abs(apart).max())) > _ARMS_APART_DB:
        yield Finding(
            "hybrid arms",
            Weight.CAUTION,
            f"The corrections of the hybrid's sum and diff paths to the {total.receiver} differ by "
            f"up to {apart_db:.1f} dB; check that each lists all that is in it.",
        )
