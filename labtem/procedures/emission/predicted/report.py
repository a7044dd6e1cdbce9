"""The prediction in the report: its band, and where to look first at the test house."""

from dataclasses import fields
from typing import Any

import numpy as np

from labtem.analysis.limits import highest_peaks
from labtem.analysis.prediction.predictor import Prediction
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.result import EmissionResult
from labtem.report.model import Section, Table, columns, number
from labtem.report.plots import thinned
from labtem.units import Array

_GREEN = "#2e8b57"
_MOST_LISTED = 8
_POLARISATIONS = {0: "horizontal", 90: "vertical"}


class Judged:
    """The prediction at the site of the worst limit at each frequency, with finals in place."""

    def __init__(self, result: EmissionResult) -> None:
        found = result.site_field
        likely = result.assessment if result.bounds else Assessment(found.as_if("predicted"))
        self.worst, self.swept = likely.worst, likely.seen.swept
        self.apart_hz = np.where(self.swept, 3 * likely.seen.width_hz, 0)
        merged = np.array(
            [getattr(found.predicted_along(None), f.name) for f in fields(Prediction)]
        )
        for line in found.lines:
            own = found.predicted_along(line)
            here = self.worst.limit_dbuv_m[line.rows] == line.level_dbuv_m
            merged[:, line.rows[here]] = [getattr(own, f.name)[here] for f in fields(Prediction)]
        self.scan = Prediction(*merged)
        self.by_finals_db = self.worst.field_dbuv_m - self.worst.prescan_dbuv_m


def section(result: EmissionResult) -> Section:
    if not result.site_field.prediction:
        return Section("Predicted field", [Table((), [], result.site_field_note, brief=True)])
    return Section("Check first at the test site", [_check_first(result, Judged(result))])


def _check_first(result: EmissionResult, judged: Judged) -> Table:
    scan, worst = judged.scan, judged.worst
    low, field, high = (
        edge + judged.by_finals_db
        for edge in (scan.low_dbuv_m, scan.field_dbuv_m, scan.high_dbuv_m)
    )
    limited = np.isfinite(worst.limit_dbuv_m).any()
    urgency = np.where(scan.emits, high - worst.limit_dbuv_m if limited else high, np.nan)
    urgency = result.site_field.of_the_eut(urgency)
    rows = highest_peaks(result.frequency_hz, urgency, judged.apart_hz, _MOST_LISTED)
    if not len(rows):
        return Table((), [], f"No line is clear of the noise. {result.site_field_note}", brief=True)
    open_below = scan.low_dbuv_m < scan.field_dbuv_m - 40
    return columns(
        ("Frequency", result.site_field.shown_at(rows), "Hz"),
        ("Predicted (dBµV/m)", field, ".1f"),
        ("95 % interval", {row: _interval(low, high, open_below, row) for row in rows}, ""),
        ("Cell (± dB)", result.cell_uncertainty_db, ".1f"),
        ("Limit", worst.limit_dbuv_m if limited else None, ".1f"),
        ("Angle", {row: f"{scan.angle_deg[row]:.0f}°" for row in rows}, ""),
        ("Antenna", {row: _antenna(scan, row) for row in rows}, ""),
        rows=rows,
        brief=True,
        caption=(
            "The angle is the turntable's, anticlockwise from above, and 0° with the EUT's front "
            "toward the antenna. Levels alone often cannot tell it from its mirror images, so try "
            f"those too. {result.site_field_note}"
        ),
    )


def _interval(low: Array, high: Array, open_below: Array, row: int) -> str:
    top = number(high[row], ".1f")
    return f"up to {top}" if open_below[row] else f"{number(low[row], '.1f')} to {top}"


def _antenna(scan: Prediction, row: int) -> str:
    turned_deg = round(scan.polarisation_deg[row])
    polarisation = _POLARISATIONS.get(turned_deg, f"slant {turned_deg}°")
    if np.isfinite(scan.height_m[row]):
        return f"{scan.height_m[row]:.1f} m, {polarisation}"
    return f"{scan.elevation_deg[row]:+.0f}° up, {polarisation}"


def draw_band(axes: Any, result: EmissionResult) -> None:
    """Over a spectrum, whose range it keeps. Between lines only its upper edge is known."""
    scan, mhz = Judged(result).scan, result.frequency_hz / 1e6
    bottom, top = axes.get_ylim()
    look = {"color": _GREEN, "label": "Predicted, 95 %", "zorder": 1}
    if len(mhz) <= 60:
        axes.vlines(mhz, scan.low_dbuv_m, scan.high_dbuv_m, linewidth=9, alpha=0.35, **look)
    else:
        kept = thinned(mhz, scan.high_dbuv_m)
        low, high = scan.low_dbuv_m[kept], scan.high_dbuv_m[kept]
        axes.fill_between(mhz[kept], low, high, linewidth=0, alpha=0.15, **look)
        lines = result.site_field.of_the_eut(np.where(scan.emits, scan.high_dbuv_m, np.nan))
        tops = highest_peaks(mhz, lines, 0.01 * mhz, 60)
        low, high = scan.low_dbuv_m[tops], scan.high_dbuv_m[tops]
        axes.vlines(mhz[tops], low, high, linewidth=5, alpha=0.5, color=_GREEN, zorder=1)
    lowest = np.min(scan.field_dbuv_m - 3, where=scan.emits, initial=bottom)
    axes.set_ylim(min(bottom, lowest), max(top, scan.high_dbuv_m.max()))
