"""A look in the browser, in a report, and in a comparison."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtem.analysis.coverage import in_words, measured_ranges
from labtem.analysis.spectrum import Spectrum
from labtem.config.bench import Bench
from labtem.procedures.live_look.analyse import LookResult
from labtem.procedures.live_look.sequence import LookSequence
from labtem.procedures.looks import FROZEN, HOLD, LAST
from labtem.report.conditions import by_range, correction_text
from labtem.report.model import Plot, Section, Table, facts, number
from labtem.report.plots import GREY, RED, curve, frequency_axis, legend
from labtem.report.view import Kind, Trace, View, limit_traces, peaks_of
from labtem.units import hertz

_TRACES: dict[str, tuple[str, Kind]] = {
    LAST: ("Last sweep", "main"),
    HOLD: ("Max-hold", "hold"),
    FROZEN: ("Frozen", "before"),
}
_COLOURS = {"main": "#1f5fa8", "hold": "#d9730d", "before": GREY, "limit": RED}
_MOST_LISTED = 12


def views(result: LookResult) -> list[View]:
    return [_view(result, as_field) for as_field in (True, False)[not result.highest.estimate :]]


def _view(result: LookResult, as_field: bool) -> View:
    highest, estimate = result.highest, result.highest.estimate
    traces = [
        Trace(*_TRACES[stage], trace.frequency_hz, trace.level_db(as_field))
        for stage, trace in result.traces.items()
    ]
    limit_db = None
    if estimate and estimate.lines:
        to_port_db = 0.0 if as_field else estimate.factor_db
        limit_db = estimate.limit_dbuv_m - to_port_db
        traces += [
            replace(trace, level=trace.level - to_port_db)
            for trace in limit_traces(estimate.lines, highest.frequency_hz)
        ]
    families = result.harmonic_families
    peaks = peaks_of(result.at_port, families, highest.level_db(as_field), limit_db)
    names = [family["name"] for family in families]
    if estimate and as_field:
        distances = " and ".join(f"{m:g} m" for m in np.unique(estimate.distance_m)[::-1])
        axis = f"Estimated field at {distances}"
        return View("Estimated field", axis, "dBµV/m", traces, peaks, names, result.estimate_note)
    note = "At the cell's port, after the path's corrections."
    if limit_db is not None:
        note += " The limit is the level at which the estimated field would reach it."
    if limit_db is not None or not estimate:
        note += f" {result.estimate_note}"
    return View("At the port", "Level at the port", "dBµV", traces, peaks, names, note)


def spectrum(result: LookResult, bench: Bench) -> Spectrum:
    """The estimated field if there is one, so that it can be held against a whole test's."""
    conditions = _conditions(result, bench)
    if result.estimated_field_dbuv_m is None:
        return replace(result.at_port, conditions=conditions)
    return replace(
        result.at_port,
        level_db=result.estimated_field_dbuv_m,
        unit="dBµV/m",
        limit_db=result.limit_dbuv_m,
        conditions=conditions,
    )


def _conditions(result: LookResult, bench: Bench) -> dict[str, str]:
    trace, frequency_hz = result.highest, result.frequency_hz
    corrections = bench.path(trace.channel, "analyser").corrections
    conditions = {
        "Scheme": "one position",
        "Channel": trace.channel,
        "Bands": in_words(measured_ranges(frequency_hz, result.at_port.joined)),
        "RBW": by_range(frequency_hz, trace.rbw_hz, hertz),
        "Detector": trace.detector,
        "Attenuation": by_range(frequency_hz, trace.attenuation_db, lambda db: f"{db:g} dB"),
        "Bench": bench.name,
        "Corrections": "; ".join(map(correction_text, corrections)) or "none",
    }
    if result.distance_m is not None:
        size = bench.cell.e0_size(frequency_hz)
        ends = dict.fromkeys(f"{value:.4g}" for value in (size.min(), size.max()))
        conditions["e0"] = f"{' to '.join(ends)} √Ω/m"
        conditions["Distance"] = by_range(frequency_hz, result.distance_m, lambda m: f"{m:g} m")
    return conditions


def sections(result: LookResult, sequence: LookSequence, bench: Bench) -> list[Section]:
    main, *others = views(result)
    families = Table(["Family"], [[name] for name in main.families], brief=True, numeric_from=1)
    settings = _conditions(result, bench) | {
        "Sweeps held": str(result.sweeps),
        "Limit": sequence.limit.limit.name if sequence.limit else "",
    }
    return [
        Section("Spectrum", ["A look at one position. It gives no verdict.", _plot(main)]),
        Section("Highest lines", [_peaks(main)]),
        Section("Harmonic families", [families] if main.families else []),
        *(Section(view.title, [_plot(view)]) for view in others),
        Section("Settings", [facts(settings, brief=True)]),
    ]


def _peaks(view: View) -> Table:
    rows = [
        [peak.label, number(peak.level, ".1f"), number(peak.limit, ".1f"), peak.remark]
        for peak in view.peaks[:_MOST_LISTED]
    ]
    if not rows:
        return Table((), [], "No line stands clear of the noise.", brief=True)
    header = ["Frequency", f"{view.axis} ({view.unit})", f"Limit ({view.unit})", "Harmonic"]
    return Table(header, rows, "Of one position, so they give no verdict.", brief=True)


def _plot(view: View) -> Plot:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for trace in view.traces[::-1]:
            width = 1.2 if trace.kind == "limit" else 0.7
            look = {"color": _COLOURS[trace.kind], "linewidth": width}
            curve(axes, trace.frequency_hz / 1e6, trace.level, trace.name, **look)
        axes.set_ylabel(f"{view.axis} ({view.unit})")
        frequency_axis(axes, view.traces[0].frequency_hz)
        legend(axes)

    return Plot(view.note, draw)
