"""Draws a plot, in the one style that all pages share."""

import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from labtem.report.model import Plot

_DRAWING = threading.Lock()  # matplotlib's style is one for all threads
_COLOURS = ["#1f5fa8", "#d9730d", "#2e8b57", "#7b4fa3", "#17a2b8", "#8c564b", "#6b7280"]
_STYLE: Any = {
    "font.size": 9, "text.parse_math": False, "text.usetex": False, "axes.grid": True,
    "grid.color": "#e2e5e9", "axes.axisbelow": True, "axes.spines.top": False,
    "axes.spines.right": False, "legend.frameon": False, "lines.linewidth": 1.2,
    "lines.markersize": 4, "path.simplify": False, "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={_COLOURS})",
}  # fmt: skip


def picture(plot: Plot, form: str, mark: str = "", dpi: int = 150) -> bytes:
    with (
        _DRAWING,
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        figure = Figure(plot.size_in, layout=None if plot.placed else "constrained")
        plot.draw(figure)
        if mark:
            figure.text(1, 0, mark, ha="right", va="bottom", color="#7b4fa3", weight="bold", size=8)
        stream = io.BytesIO()
        figure.savefig(stream, format=form, dpi=dpi, metadata={"Creator": None})
    return stream.getvalue()
