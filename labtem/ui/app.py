"""Every route of the server."""

from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path

from starlette.applications import Starlette
from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Mount, WebSocketRoute
from starlette.types import ASGIApp

from labtem.errors import InputError
from labtem.ui import compare, look, runs
from labtem.ui.api import Call, get, post
from labtem.ui.guard import OUTPUT_POLICY, Guard
from labtem.ui.link import link
from labtem.ui.run import routes as run_routes
from labtem.ui.station import Station

SCREEN_ROUTES: list[BaseRoute] = [*run_routes.ROUTES, *look.ROUTES, *runs.ROUTES, *compare.ROUTES]

_STATIC = Path(__file__).parent / "static"
# Stated here, since Windows takes them from its registry, where .js may be plain text.
_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
}
_OUTPUTS = (".html", ".pdf", ".csv", ".json")


def create_app(station: Station, token: str, hosts: Collection[str]) -> ASGIApp:
    routes = [
        get("/", lambda call: _file(_STATIC / "index.html")),
        get("/plotly.js", _plotly),
        get("/static/{name:path}", _static),
        get("/files/{name:path}", _output),
        post("/api/stop", _stop),
        post("/api/control", lambda call: call.station.take_control(call.page)),
        WebSocketRoute("/link", link),
        *SCREEN_ROUTES,
    ]
    app = Starlette(routes=[Mount(f"/{token}", routes=routes)])
    app.state.station = station
    return Guard(app, token, hosts)


def _stop(call: Call) -> None:
    call.station.stop_or_turn_off(call.station.pages.find(call.page_id))


def _file(path: Path, headers: dict[str, str] | None = None) -> FileResponse:
    return FileResponse(path, media_type=_TYPES[path.suffix], headers=headers)


def _plotly(call: Call) -> FileResponse:
    """Found without importing the package, which is slow to load."""
    package = find_spec("plotly")
    if not (package and package.origin):
        raise InputError("the Python package plotly is not installed")
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return _file(script, {"cache-control": "private, max-age=86400"})


def _static(call: Call) -> FileResponse:
    own = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*.*")}
    if call.text("name") not in own:
        raise InputError("the page has no such file")
    return _file(own[call.text("name")])


def _output(call: Call) -> FileResponse:
    path = call.station.folder.path(call.text("name"))
    if path.suffix not in _OUTPUTS or not path.is_file():
        raise InputError(f"there is no report or table {call.text('name')}")
    return _file(path, {"content-security-policy": OUTPUT_POLICY})
