"""What the riding reference adds to an emission result and its report."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from labtem.analysis.emission import RESIDUAL_WARNING, Emission
from labtem.analysis.verdict import Judgement
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.riding.checks import fallbacks, riding_checks
from labtem.procedures.emission.riding.lines import Lines
from labtem.report.model import Section, columns
from labtem.units import Array, where

_FROM_THE_FIT = (
    "electric_moment",
    "magnetic_moment",
    "phase_deg",
    "fit_residual",
    "peak_field_dbuv_m",
    "oats_field_dbuv_m",
)
# The general fit says this of every frequency without phase, and `fallbacks` says why.
_SAID_BETTER = "Too few phases"


def with_riding(result: EmissionResult, lines: Lines) -> EmissionResult:
    judgement = (result.judgement or Judgement()).with_checks(riding_checks(lines))
    warnings = [*result.warnings, *fallbacks(lines)]
    if _moments_found(result, lines)[lines.common].all():
        warnings = [text for text in warnings if not text.startswith(_SAID_BETTER)]
    if (fit := lines.paired_fit) and lines.paired.any():
        result = _with_paired_moments(result, lines, fit)
        warnings += _paired_warnings(lines, fit)
    return replace(
        result, judgement=judgement, warnings=tuple(warnings), riding_lines=_table(lines)
    )


def _moments_found(result: EmissionResult, lines: Lines) -> Array:
    if result.phase_deg is None:
        return np.zeros(len(lines.rows), bool)
    found: Array = ~np.isnan(result.phase_deg[lines.rows, 0])
    return found


def _with_paired_moments(result: EmissionResult, lines: Lines, fit: Emission) -> EmissionResult:
    """The verdict is already made, and the scan's readings stay without these phases."""
    merged: dict[str, Any] = {}
    for name in _FROM_THE_FIT:
        own, so_far = getattr(fit, name), getattr(result, name)
        shape = (len(result.frequency_hz), *own.shape[1:])
        merged[name] = np.full(shape, np.nan) if so_far is None else so_far.copy()
        merged[name][lines.rows[lines.paired]] = own[lines.paired]
    found = copy(result.site_field)
    found.emission = replace(found.emission, **merged)
    return replace(result, site_field=found, **merged)


def _paired_warnings(lines: Lines, fit: Emission) -> list[str]:
    notes = [text for text in fit.warnings if text.startswith("The sense")]
    if (poor := lines.paired & (lines.residuals[1] > RESIDUAL_WARNING)).any():
        notes.append(f"The pairs do not fit six dipoles at {where(lines.frequency_hz, poor)}.")
    return notes


def _table(lines: Lines) -> list[dict[str, Any]]:
    by_key = {
        "frequency_hz": lines.frequency_hz,
        "phase": np.select([lines.common, lines.paired], ["common", "paired"], "none"),
        "coherence": lines.coherence,
        "reference_over_noise_db": lines.over_noise_db,
        "reference_spread_db": lines.spread_db,
        "repeat_deg": np.angle(lines.change, deg=True),
    }
    rows = zip(*(values.tolist() for values in by_key.values()), strict=True)
    return [dict(zip(by_key, row, strict=True)) for row in rows]


def riding_section(lines: list[dict[str, Any]]) -> Section:
    headings = (
        ("Frequency", "frequency_hz", "Hz"),
        ("Phase", "phase", ""),
        ("Coherence", "coherence", ".3f"),
        ("R1 over noise (dB)", "reference_over_noise_db", ".0f"),
        ("R1 spread (dB)", "reference_spread_db", ".2f"),
        ("Repeat (°)", "repeat_deg", "+.1f"),
    )
    table = columns(
        *((heading, [line[key] for line in lines], form) for heading, key, form in headings),
        caption="Levels are the analyser's. Phases are the VNA's, against the reference antenna: "
        "common to all positions, paired within each mounting, or none.",
    )
    return Section("Riding reference", [table])
