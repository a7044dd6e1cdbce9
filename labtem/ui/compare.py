"""The routes by which the Runs screen compares two runs."""

from typing import Any

from starlette.responses import Response

from labtem.ui.api import Call, get
from labtem.ui.runs import browsing
from labtem.ui.shown import document, heading_of, tables_of, view_asked_for
from labtem.workflow.browsing import Opened, page_bytes


def _compared(call: Call) -> Opened:
    folder = call.station.folder
    return browsing(call).compare(folder.run(call.text("a")), folder.run(call.text("b")))


def _open(call: Call) -> dict[str, Any]:
    compared = _compared(call)
    return heading_of(compared.page) | {
        "summary": compared.summary,
        "unlike": compared.unlike,
        "warnings": compared.warnings,
        "tables": tables_of(compared.page),
    }


def _report(call: Call) -> Response:
    page = _compared(call).page
    return document(page_bytes(page), "text/html")


ROUTES = [
    get("/api/compare/open", _open),
    get("/api/compare/view", lambda call: view_asked_for(call, _compared(call).views)),
    get("/api/compare/report", _report),
]
