"""The page of charts over many nights."""

from collections import defaultdict
from typing import Any

import numpy as np

from labtem.procedures.self_check.history import Entry
from labtem.report.model import Page, Plot, Section, Table, moment, number
from labtem.report.plots import GREY, RED

# The check whose value and limits each chart shows; the first that a night has.
_CHARTS = {
    "Worst line (dB)": ("level",),
    "Mean level (dB)": ("level chart",),
    "Drift, EWMA (dB)": ("drift chart",),
    "Spread (dB)": ("spread chart",),
    "Noise floor (dB)": ("floor chart", "floor"),
    "Reflection": ("reflection chart", "reflection"),
}


def nights_table(entries: list[Entry]) -> Table:
    rows = [
        [
            moment(entry.at),
            f"{entry.verdict}, baseline" if entry.detail.get("baseline") else entry.verdict,
            " ".join(entry.detail["reasons"][:1]),
            number(_check(entry, ("level",)).get("value"), "+.2f"),
        ]
        for entry in entries
    ]
    return Table(["Night", "Verdict", "Note", "Worst line (dB)"], rows, brief=True, numeric_from=3)


def _check(entry: Entry, names: tuple[str, ...]) -> dict[str, Any]:
    checks = entry.detail.get("checks", ())
    return next((check for name in names for check in checks if check["name"] == name), {})


def history_page(entries: list[Entry], recent: int) -> Page:
    benches: dict[tuple[str, bool], list[Entry]] = defaultdict(list)
    for entry in entries:
        benches[entry.bench, entry.simulated].append(entry)
    found = [
        Section(
            f"{name} (SIMULATED)" if simulated else name,
            [nights_table(nights[-recent:]), *_charts(nights)],
        )
        for (name, simulated), nights in benches.items()
    ]
    mark = "SIMULATED" if all(entry.simulated for entry in entries) else ""
    return Page(
        "Self-check history", found, f"{len(entries):,} nights, to {moment(entries[-1].at)}", mark
    )


def _charts(nights: list[Entry]) -> list[Plot]:
    found = {title: [_check(night, names) for night in nights] for title, names in _CHARTS.items()}
    shown = {title: checks for title, checks in found.items() if any(checks)}

    def draw(figure: Any) -> None:
        from matplotlib import dates

        at = np.array([night.at[:23] for night in nights], "datetime64[ms]")
        baseline = [bool(night.detail.get("baseline")) for night in nights]
        margins = {"left": 0.1, "right": 0.98, "top": 0.98, "bottom": 0.55 / figure.get_figheight()}
        panels = figure.subplots(len(shown), sharex=True, squeeze=False, gridspec_kw=margins)[:, 0]
        for axes, (title, checks) in zip(panels, shown.items(), strict=True):
            value, low, high = (
                np.array([c.get(k) for c in checks], float) for k in ("value", "low", "high")
            )
            out = (value < low) | (value > high)
            axes.vlines(
                at[baseline], 0, 1, GREY, linewidth=0.5, transform=axes.get_xaxis_transform()
            )
            axes.plot(at, value, ".-", linewidth=0.5, markersize=4 if len(at) < 200 else 1)
            for limit in (low, high):
                known = ~np.isnan(limit)
                axes.plot(at[known], limit[known], color=RED, drawstyle="steps-post")
            axes.plot(at[out], value[out], "x", color=RED, markersize=6)
            axes.set_ylabel(title)
        panels[-1].xaxis.set_major_formatter(
            dates.ConciseDateFormatter(panels[-1].xaxis.get_major_locator())
        )

    caption = (
        "Red lines are the limits in force, crosses the nights outside them, grey lines "
        "the baselines."
    )
    return (
        [Plot(caption, draw, (8, 0.4 + 1.4 * len(shown)), raster=True, placed=True)]
        if shown
        else []
    )
