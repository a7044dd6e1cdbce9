"""The page of a comparison, for HTML and the terminal alike."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from labtem.analysis.changes import LineChange, Status
from labtem.report.model import Page, Plot, Section, Table, number
from labtem.report.plots import GREY, RED, curve, frequency_axis, legend
from labtem.units import hertz, rounded_hz

if TYPE_CHECKING:
    from labtem.workflow.comparing import Compared

_COLOURS = {"A": "#1f5fa8", "B": "#d9730d"}
_MARKERS = {
    Status.UP: ("o", RED, "Up"),
    Status.NEW: ("^", RED, "New: at least"),
    Status.DOWN: ("o", "#2e8b57", "Down"),
    Status.GONE: ("v", "#2e8b57", "Gone: at least"),
    Status.SAME: ("o", GREY, "Same"),
}
_MOST_ROWS = 500


def compare_page(compared: "Compared") -> Page:
    names = [
        f"{letter}: {side.name} {side.mark}".strip() for letter, side in compared.sides.items()
    ]
    return Page(
        title="Before and after",
        subtitle=" · ".join(names),
        mark=compared.mark,
        sections=[
            _differences(compared),
            Section("Spectra", [summary(compared), _plot(compared)]),
            _lines(compared),
            _floors(compared),
            _families(compared),
            Section("Warnings", [*other_warnings(compared)]),
        ],
    )


def other_warnings(compared: "Compared") -> list[str]:
    """All but that of the differences, which have a table."""
    return compared.warnings[bool(compared.differences) :]


def summary(compared: "Compared") -> str:
    own = [line for line in compared.lines if not line.ambient]
    counts = Counter(line.status for line in own)
    if not own:
        return "Neither shows a line of the EUT's that stands clear of the noise."
    words = {Status.HIDDEN: "hidden in the other", Status.NOT_MEASURED: "measured by one only"}
    told = [f"{counts[s]} {words.get(s, s.value)}" for s in Status if counts[s]]
    return f"Lines from A to B: {', '.join(told)}."


def in_words(line: LineChange) -> str:
    """As in 'gone by at least 12.0 dB'."""
    other = "B" if line.b_db is None else "A"
    # A bound is rounded toward zero, so that it stays one.
    least_db = np.floor(abs(line.change_db or 0) * 10) / 10
    said = {
        Status.NEW: f"new, up by at least {least_db:.1f} dB",
        Status.GONE: f"gone by at least {least_db:.1f} dB",
        Status.HIDDEN: f"{other} could hide it",
        Status.NOT_MEASURED: f"not measured in {other}",
    }
    parts = [said.get(line.status, line.status.value)]
    if line.moved_hz:
        parts.append(f"moved {'+' * (line.moved_hz > 0)}{hertz(float(f'{line.moved_hz:.2g}'))}")
    if line.final_detector:
        parts.append(f"{line.final_detector} {line.final_change_db:+z.1f} dB")
    return "; ".join(parts + ["ambient"] * line.ambient)


def _differences(compared: "Compared") -> Section:
    rows = [[name, *values] for name, values in compared.differences.items()]
    caption = "A change may come from these, and not from the EUT."
    table = Table(["What", "A", "B"], rows, caption, brief=True, numeric_from=3)
    return Section("Not measured alike", [table] if rows else [])


def _lines(compared: "Compared") -> Section:
    def rank(line: LineChange) -> tuple[bool, bool, float]:
        changed = line.status in (Status.UP, Status.DOWN, Status.NEW, Status.GONE)
        return line.ambient, not changed, -max(x for x in (line.a_db, line.b_db) if x is not None)

    def row(line: LineChange) -> list[str]:
        spectrum = (compared.b if line.a_db is None else compared.a).spectrum
        tolerance_hz = spectrum.tolerance_at(line.frequency_hz)
        shown_hz = float(rounded_hz(line.frequency_hz, 2 * tolerance_hz))
        bound = {Status.NEW: "≥ ", Status.GONE: "≤ "}.get(line.status, "")
        change_db = np.trunc(10 * (line.change_db or 0)) / 10 if bound else line.change_db
        levels = [number(level_db, ".1f") for level_db in (line.a_db, line.b_db)]
        return [hertz(shown_hz), in_words(line), *levels, bound + number(change_db, "+.1f")]

    unit, lines = compared.a.spectrum.unit, sorted(compared.lines, key=rank)
    caption = (
        "Those that changed come first, and the highest of them first. The change is B less A."
    )
    caption += " Levels include the noise, so near the floor the true change is larger."
    if len(lines) > _MOST_ROWS:
        caption += f" These are {_MOST_ROWS} of {len(lines):,}; the JSON has them all."
    header = ["Frequency", "Line", f"A ({unit})", f"B ({unit})", "Change (dB)"]
    table = Table(header, [*map(row, lines[:_MOST_ROWS])], caption, brief=True, numeric_from=2)
    return Section("Lines", [table] if lines else [])


def _floors(compared: "Compared") -> Section:
    rows = [
        [" to ".join(hertz(float(f"{hz:.3g}")) for hz in (one.start_hz, one.stop_hz)),
         number(one.change_db, "+.1f")]
        for one in compared.floor_changes
    ]  # fmt: skip
    caption = "Broadband emission, or the receiver's own noise."
    table = Table(["Range", "Change (dB)"], rows, caption, brief=True, numeric_from=1)
    return Section("Between the lines", [table] if rows else [])


def _families(compared: "Compared") -> Section:
    rows = [[letter, one.name] for letter, side in compared.sides.items() for one in side.families]
    table = Table(["In", "Family"], rows, brief=True, numeric_from=2)
    return Section("Harmonic families", [table] if rows else [])


def _plot(compared: "Compared") -> Plot:
    def draw(figure: Any) -> None:
        levels, changes = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        _draw_spectra(levels, compared)
        _draw_changes(changes, compared.lines)
        a, b = compared.a.spectrum, compared.b.spectrum
        frequency_axis(changes, np.union1d(a.frequency_hz, b.frequency_hz))

    return Plot(
        "Both spectra, with a mark on each line, and below them its change.", draw, (8, 5.6)
    )


def _draw_spectra(axes: Any, compared: "Compared") -> None:
    for letter, side in compared.sides.items():
        spectrum, colour = side.spectrum, _COLOURS[letter]
        mhz = spectrum.frequency_hz / 1e6
        for part in np.split(np.arange(len(mhz)), np.flatnonzero(~spectrum.joined) + 1):
            if len(part) > 1:
                look: dict[str, Any] = {"linewidth": 0.7, "alpha": 0.8, "marker": ""}
                curve(axes, mhz[part], spectrum.level_db[part], color=colour, **look)
        rows = np.union1d([x.row for x in spectrum.lines], np.flatnonzero(~spectrum.swept))
        rows = rows.astype(int)
        face = "none" if letter == "A" else colour  # so that B does not cover an equal A
        axes.plot(
            mhz[rows], spectrum.level_db[rows], "o", color=colour, markerfacecolor=face,
            markersize=6 if letter == "A" else 3, label=letter,
        )  # fmt: skip
    a, b = compared.a.spectrum, compared.b.spectrum
    for letter, spectrum, dashes in (("A", a, ":"), ("B", b, "-")):
        if spectrum.limit_db is not None:
            if letter == "A" and b.limit_db is not None and _same_limit(compared):
                continue
            label = "Limit" if _same_limit(compared) else f"Limit of {letter}"
            mhz = spectrum.frequency_hz / 1e6
            curve(axes, mhz, spectrum.limit_db, label, color=RED, linestyle=dashes, marker="")
    bottom, top = axes.get_ylim()
    axes.set(ylabel=f"Level ({a.unit})", ylim=(max(min(bottom, top - 10), top - 120), top + 2))
    legend(axes)


def _same_limit(compared: "Compared") -> bool:
    a, b = compared.a.spectrum, compared.b.spectrum
    if a.limit_db is None or b.limit_db is None:
        return False
    return np.array_equal(a.limit_db, b.limit_db, equal_nan=True)


def _draw_changes(axes: Any, lines: list[LineChange]) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8)
    for status, (marker, colour, label) in _MARKERS.items():
        if own := [line for line in lines if line.status is status and not line.ambient]:
            mhz, change_db = [x.frequency_hz / 1e6 for x in own], [x.change_db for x in own]
            axes.vlines(mhz, 0, change_db, color=colour, linewidth=0.8)
            axes.plot(mhz, change_db, marker, color=colour, label=label)
    bottom, top = axes.get_ylim()
    axes.set(ylabel="B less A (dB)", ylim=(min(bottom - 1, -3), max(top + 1, 3)))
    legend(axes)
