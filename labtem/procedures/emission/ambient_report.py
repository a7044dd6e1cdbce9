"""Ambients in a report and on the screen: in their own colour, and in a table of their own."""

from typing import Any

import numpy as np

from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.levels import Levels
from labtem.report.model import Section, columns
from labtem.report.plots import GREY, curve
from labtem.report.view import Trace
from labtem.units import Array

_PURPLE = "#9b59b6"
_MOST_LISTED = 20


def _parts(assessment: Assessment[Levels]) -> tuple[Array, Array]:
    """The scan as the EUT's part and the ambients', which meet so that the trace has no gaps."""
    prescan, is_ambient = assessment.worst.prescan_dbuv_m, assessment.found.is_ambient
    joined, beside = assessment.seen.joined, is_ambient.copy()
    beside[1:] |= is_ambient[:-1] & joined & (prescan[1:] < prescan[:-1])
    beside[:-1] |= is_ambient[1:] & joined & (prescan[:-1] < prescan[1:])
    return np.where(is_ambient, np.nan, prescan), np.where(beside, prescan, np.nan)


def draw_scan(axes: Any, assessment: Assessment[Levels]) -> None:
    """The EUT, the ambients and the noise floor, against MHz."""
    found, mhz = assessment.found, assessment.found.frequency_hz / 1e6
    style = {"linestyle": ""} if len(mhz) <= 60 else {"linewidth": 0.7}
    eut, ambients = _parts(assessment)
    curve(axes, mhz, eut, "EUT", **style)
    if (noise := assessment.worst.noise_dbuv_m) is None or not found.ambients:
        return
    present = found.ambients.present
    curve(
        axes, mhz, np.where(present, np.nan, noise), "Noise floor", color=GREY, alpha=0.8, **style
    )
    if present.any():
        ambients = np.fmax(ambients, np.where(present, noise, np.nan))
        # Upright strokes, since a line of one point has no neighbours to be joined to.
        lines = [line for line in found.ambients.lines if assessment.seen.swept[line.row]]
        rows, feet = [line.row for line in lines], [max(line.rows.start - 1, 0) for line in lines]
        axes.vlines(mhz[rows], noise[feet], ambients[rows], color=_PURPLE, linewidth=0.7)
        curve(axes, mhz, ambients, "Ambients", color=_PURPLE, **style)


def scan_traces(assessment: Assessment[Levels]) -> list[Trace]:
    frequency_hz, noise = assessment.found.frequency_hz, assessment.worst.noise_dbuv_m
    eut, ambients = _parts(assessment)
    traces = [Trace("EUT", "main", frequency_hz, eut)]
    if noise is not None:
        traces.append(Trace("EUT off", "noise", frequency_hz, noise))
    if assessment.found.is_ambient.any():
        traces.append(Trace("Ambients", "ambient", frequency_hz, ambients))
    return traces


def ambients_section(
    assessment: Assessment[Levels], deciding: Assessment[Levels], unit: str
) -> Section:
    """`deciding` is of an interval's upper edge where that is judged, and otherwise the same."""
    found, worst, ruling = assessment.found, assessment.worst, deciding.ambient_ruling
    if not (found.ambients and found.ambients.lines) or worst.noise_dbuv_m is None:
        return Section("", leads=True)
    lines, noise, limited = found.ambients.lines, worst.noise_dbuv_m, bool(found.sequence.limit)
    height = np.nan_to_num(noise - worst.limit_dbuv_m, nan=-np.inf) if limited else noise
    highest = sorted(lines, key=lambda line: -height[line.row])[:_MOST_LISTED]
    outcomes = {line.row: ruling.outcome_of(line) for line in highest}
    rows = np.array(sorted(outcomes))
    some = f"The {len(rows)} highest of {len(lines)} lines" if lines[len(rows) :] else "Lines"
    table = columns(
        ("Frequency", found.shown_at(rows), "Hz"),
        (f"EUT off ({unit})", noise, ".1f"),
        (f"EUT on ({unit})", worst.prescan_dbuv_m, ".1f"),
        (f"Limit ({unit})", worst.limit_dbuv_m if limited else None, ".1f"),
        ("In the verdict", outcomes if limited else None, ""),
        rows=rows,
        brief=True,
        caption=(
            f"{some} that are there with the EUT off. They are not subtracted, since an emission "
            "can hide under one."
        ),
    )
    return Section("Ambients", [table], leads=True)
