"""Spectra and the parts of a report, in the form in which a screen draws them."""

import math
from collections.abc import Sequence
from typing import Any

from starlette.responses import Response

from labtem.errors import InputError
from labtem.report.model import Page, Table
from labtem.report.view import View
from labtem.ui.api import Call
from labtem.ui.guard import OUTPUT_POLICY

_MOST_MARKERS = 12
_MOST_ROWS = 60


def _frequencies_hz(call: Call, key: str) -> list[float]:
    try:
        values = [float(part) for part in call.text(key).split(",") if part]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise InputError(f"{key} must be frequencies in Hz, with commas between")
    return values


def view_asked_for(call: Call, views: Sequence[View]) -> dict[str, Any]:
    """The query may have the `view`'s title, the two ends of a `zoom`, and `markers`."""
    if not views:
        return {"views": [], "view": None}
    view = next((one for one in views if one.title == call.text("view")), views[0])
    ends_hz = _frequencies_hz(call, "zoom")
    zoom_hz = (min(ends_hz), max(ends_hz)) if ends_hz else None
    return {
        "views": [one.title for one in views],
        "view": view.within(zoom_hz, _frequencies_hz(call, "markers")[:_MOST_MARKERS]),
    }


def heading_of(page: Page) -> dict[str, Any]:
    return {
        name: getattr(page, name) for name in ("title", "subtitle", "mark", "verdict", "reasons")
    }


def tables_of(page: Page) -> list[dict[str, Any]]:
    """Those that the terminal shows too."""
    return [
        {
            "title": section.title,
            "header": table.header,
            "rows": table.rows[:_MOST_ROWS],
            "rows_left_out": max(len(table.rows) - _MOST_ROWS, 0),
            "caption": table.caption,
            "numeric_from": table.numeric_from,
        }
        for section in page.sections
        for table in section.items
        if isinstance(table, Table) and table.brief
    ]


def document(content: bytes, media_type: str) -> Response:
    name = "report.pdf" if media_type.endswith("pdf") else "report.html"
    headers = {
        "content-security-policy": OUTPUT_POLICY,
        "content-disposition": f'inline; filename="{name}"',
    }
    return Response(content, media_type=media_type, headers=headers)
