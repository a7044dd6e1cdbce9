"""A spectrum that can be zoomed: its traces and named peaks. All strings here are plain text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from labtem.analysis.limits import LimitLine, nearby, nearest
from labtem.analysis.spectrum import Spectrum
from labtem.report.plots import thinned
from labtem.units import Array, hertz, rounded_hz

# "bars" has a low end, a high end and a gap at each frequency. A "part" is one of many alike.
Kind = Literal[
    "main", "hold", "before", "other", "limit", "noise", "ambient", "bars", "final", "part"
]
MOST_PEAKS = 300
_MARKER_REACH_POINTS = 2  # an RBW either way, so that a marker keeps a line that wavers


@dataclass(frozen=True, eq=False)
class Trace:
    """`frequency_hz` rises. `level` is NaN where the trace has a gap."""

    name: str
    kind: Kind
    frequency_hz: Array
    level: Array

    def within(self, start_hz: float, stop_hz: float) -> dict[str, Any]:
        """A few thousand points that draw this stretch with every peak at its full height."""
        inside = nearby(self.frequency_hz, (start_hz + stop_hz) / 2, (stop_hz - start_hz) / 2)
        rows = slice(max(inside.start - 1, 0), inside.stop + 1)  # so that the line meets the edges
        frequency_hz, level = self.frequency_hz[rows], self.level[rows]
        kept = thinned(frequency_hz, level)
        return {
            "name": self.name,
            "kind": self.kind,
            "listed": not self.swept,
            "frequency_hz": frequency_hz[kept].round(1),
            "level": level[kept].round(2),
        }

    @property
    def swept(self) -> bool:
        return self.kind == "bars" or (self.kind != "final" and len(self.frequency_hz) > 60)

    def level_at(self, frequency_hz: float) -> float:
        """What a marker reads: the top of the trace there, and NaN beyond its ends."""
        grid_hz = self.frequency_hz
        if not (len(grid_hz) and grid_hz[0] - 1 <= frequency_hz <= grid_hz[-1] + 1):
            return np.nan
        row = int(nearest(grid_hz, np.array([frequency_hz]))[0])
        reach = _MARKER_REACH_POINTS if self.swept and self.kind != "limit" else 0
        return float(np.fmax.reduce(self.level[max(row - reach, 0) : row + reach + 1]))


@dataclass(frozen=True)
class Peak:
    """`label` has the frequency to the digits that the reading supports."""

    frequency_hz: float
    label: str
    level: float
    limit: float = np.nan
    remark: str = ""


@dataclass(frozen=True, eq=False)
class View:
    """`peaks` has the most important first."""

    title: str
    axis: str
    unit: str
    traces: Sequence[Trace]
    peaks: Sequence[Peak] = ()
    families: Sequence[str] = ()
    note: str = ""

    @property
    def span_hz(self) -> tuple[float, float]:
        """Of what was measured, but for a frozen trace, which may be of another band."""
        spanned = [one for one in self.traces if one.kind in ("main", "other", "part")]
        ends_hz = [float(end) for one in spanned for end in one.frequency_hz[[0, -1]]]
        return min(ends_hz), max(ends_hz)

    def within(
        self, zoom_hz: tuple[float, float] | None = None, markers_hz: Iterable[float] = ()
    ) -> dict[str, Any]:
        """What a screen needs to draw it. Its size does not grow with the traces'."""
        return {
            "title": self.title,
            "axis": self.axis,
            "unit": self.unit,
            "span_hz": self.span_hz,
            "traces": [trace.within(*(zoom_hz or self.span_hz)) for trace in self.traces],
            "peaks": [vars(peak) for peak in self.peaks],
            "families": self.families,
            "note": self.note,
            "markers": [[trace.level_at(at_hz) for trace in self.traces] for at_hz in markers_hz],
        }


def limit_traces(lines: Iterable[LimitLine], frequency_hz: Array) -> list[Trace]:
    traces = []
    for line in lines:
        level = np.full(len(frequency_hz), np.nan)
        level[line.rows] = line.level_dbuv_m
        name = f"Limit, {line.conditions}"
        traces.append(Trace(name, "limit", frequency_hz, level))
    return traces


def frequency_label(spectrum: Spectrum, frequency_hz: float) -> str:
    row = spectrum.row_at(frequency_hz)
    rbw_hz = np.broadcast_to(spectrum.rbw_hz, spectrum.frequency_hz.shape)[row]
    return hertz(float(rounded_hz(frequency_hz, rbw_hz if spectrum.swept[row] else 0)))


def peaks_of(
    spectrum: Spectrum,
    families: Iterable[dict[str, Any]],
    level: Array,
    limit: Array | None = None,
) -> list[Peak]:
    """A spectrum's lines, with the levels of a trace on its grid: by margin, and then by level.

    Ambients come last, and have no margin.
    """
    harmonics = {
        at_hz: f"{number} × {hertz(family['fundamental_hz'], 4)}"
        for family in reversed(list(families))  # a shared line goes to the first
        for number, at_hz in zip(family["harmonics"], family["frequency_hz"], strict=True)
    }
    limit = np.full(len(level), np.nan) if limit is None else limit
    lines = [line for line in spectrum.lines if np.isfinite(level[line.row])]
    rows = np.array([line.row for line in lines], int)
    margin_db = np.nan_to_num(limit[rows] - level[rows], nan=np.inf)
    order = np.lexsort((-level[rows], margin_db, [line.ambient for line in lines]))
    return [
        Peak(
            line.frequency_hz,
            frequency_label(spectrum, line.frequency_hz),
            float(level[line.row]),
            np.nan if line.ambient else float(limit[line.row]),
            "ambient" if line.ambient else harmonics.get(line.frequency_hz, ""),
        )
        for line in (lines[index] for index in order[:MOST_PEAKS])
    ]
