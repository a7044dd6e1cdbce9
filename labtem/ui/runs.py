"""The routes of the Runs screen: the list, one run, its reports, and the bench's health."""

import base64
import time
from dataclasses import asdict
from typing import Any

from starlette.responses import Response

from labtem.errors import InputError
from labtem.report.model import Page, Plot
from labtem.store.run import FILE_NAME
from labtem.ui.api import Call, get, post
from labtem.ui.shown import document, heading_of, tables_of, view_asked_for
from labtem.workflow.browsing import Browsing, health_pages, report_bytes
from labtem.workflow.run_list import ListedRun

_SCREEN = "runs"
_JUDGING_S = 0.5  # then the verdicts found so far go to the screen


def browsing(call: Call) -> Browsing:
    kept = call.station.kept
    if _SCREEN not in kept:
        kept.setdefault(_SCREEN, Browsing(call.station.folder.root))
    found: Browsing = kept[_SCREEN]
    return found


def _row(call: Call, name: str, judge: bool) -> dict[str, Any]:
    try:
        listed = browsing(call).runs.listed(call.station.folder.run(name), judge)
    except InputError as error:
        listed = ListedRun(problem=str(error))
    return {"name": name} | asdict(listed)


def _list(call: Call) -> list[dict[str, Any]]:
    """Newest first."""
    folder = call.station.folder
    names = dict.fromkeys(folder.name(file.parent) for file in folder.find(FILE_NAME))
    rows = [_row(call, name, judge=False) for name in names]
    return sorted(rows, key=lambda row: row["started"], reverse=True)


def _judge(call: Call) -> list[dict[str, Any]]:
    """The first of the named runs, and as many more as there is time for."""
    if not isinstance(names := call.given.get("runs"), list):
        raise InputError("give a list of runs")
    rows, end_s = [], time.monotonic() + _JUDGING_S
    for name in names:
        rows.append(_row(call, name, judge=True))
        if time.monotonic() > end_s:
            break
    return rows


def _open(call: Call) -> dict[str, Any]:
    opened = browsing(call).open(call.station.folder.run(call.text("run")))
    return heading_of(opened.page) | {
        "complete": opened.complete,
        "warnings": opened.warnings,
        "tables": tables_of(opened.page),
        "has_views": bool(opened.views),
    }


def _view(call: Call) -> dict[str, Any]:
    opened = browsing(call).open(call.station.folder.run(call.text("run")))
    return view_asked_for(call, opened.views)


def pictures_of(page: Page) -> list[dict[str, str]]:
    from labtem.report.drawing import picture

    plots = [item for part in page.sections for item in part.items if isinstance(item, Plot)]
    drawn = [base64.b64encode(picture(plot, "png", page.mark)).decode() for plot in plots]
    return [
        {"caption": plot.caption, "source": f"data:image/png;base64,{text}"}
        for plot, text in zip(plots, drawn, strict=True)
    ]


def _pictures(call: Call) -> list[dict[str, str]]:
    return pictures_of(browsing(call).open(call.station.folder.run(call.text("run"))).page)


def _report(call: Call) -> Response:
    """Made anew, since the folder's own may be old, or one that has been issued."""
    folder, pdf = call.station.folder, call.text("form") == "pdf"
    content = report_bytes(folder.run(call.text("run")), pdf, folder.holds)
    return document(content, "application/pdf" if pdf else "text/html")


def _health(call: Call) -> list[dict[str, Any]]:
    call.station.check_records()
    pages = health_pages(call.station.choice.bench, call.station.folder.root)
    if not call.text("charts"):
        return [heading_of(page) for page in pages]
    return [
        heading_of(page) | {"tables": tables_of(page), "pictures": pictures_of(page)}
        for page in pages
    ]


ROUTES = [
    get("/api/runs/list", _list),
    post("/api/runs/judge", _judge),
    get("/api/runs/open", _open),
    get("/api/runs/view", _view),
    get("/api/runs/pictures", _pictures),
    get("/api/runs/report", _report),
    get("/api/runs/health", _health),
]
