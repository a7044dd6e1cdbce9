"""Writes a page as one HTML file that needs nothing else."""

import base64
import io
import warnings
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from labtem import __version__
from labtem.formats.text import printable
from labtem.formats.writers import write_text
from labtem.report.model import Page, Plot, Table

_COLOURS = ["#1f5fa8", "#d9730d", "#2e8b57", "#7b4fa3", "#17a2b8", "#8c564b", "#6b7280"]
_STYLE: Any = {
    "font.size": 9, "text.parse_math": False, "text.usetex": False, "axes.grid": True,
    "grid.color": "#e2e5e9", "axes.axisbelow": True, "axes.spines.top": False,
    "axes.spines.right": False, "legend.frameon": False, "lines.linewidth": 1.2,
    "lines.markersize": 4, "path.simplify": False, "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={_COLOURS})",
}  # fmt: skip


def picture(plot: Plot, form: str, mark: str = "") -> bytes:
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        figure = Figure(plot.size_in, layout=None if plot.placed else "constrained")
        plot.draw(figure)
        if mark:
            figure.text(1, 0, mark, ha="right", va="bottom", color="#7b4fa3", weight="bold", size=8)
        stream = io.BytesIO()
        figure.savefig(stream, format=form, dpi=150, metadata={"Creator": None})
    return stream.getvalue()


def write_page(path: Path, page: Page) -> None:
    def source(plot: Plot) -> str:
        form, kind = ("png", "png") if plot.raster else ("svg", "svg+xml")
        return (
            f"data:image/{kind};base64,{base64.b64encode(picture(plot, form, page.mark)).decode()}"
        )

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("labtem.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests |= {
        "table": lambda item: isinstance(item, Table),
        "plot": lambda item: isinstance(item, Plot),
    }
    text = environment.get_template("page.html").render(
        page=page, source=source, version=__version__
    )
    write_text(path, printable(text))
