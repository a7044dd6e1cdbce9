"""Makes a route of a plain function, and a message of its error."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from labtem.errors import InputError
from labtem.ui.pages import Page
from labtem.ui.station import Refused, Station
from labtem.ui.wire import encode
from labtem.workflow.endings import DEFECT, describe


@dataclass(frozen=True)
class Call:
    """`given` is a GET's query or a POST's JSON object."""

    station: Station
    given: dict[str, Any]
    page_id: str

    @property
    def page(self) -> Page:
        if page := self.station.pages.find(self.page_id):
            return page
        raise Refused("this page has lost its link to labtem; reload it")

    def text(self, key: str) -> str:
        value = self.given.get(key, "")
        if not isinstance(value, str):
            raise InputError(f"{key} must be text")
        return value


def get(path: str, answer: Callable[[Call], Any]) -> Route:
    return _route("GET", path, answer)


def post(path: str, answer: Callable[[Call], Any]) -> Route:
    return _route("POST", path, answer)


def _route(method: str, path: str, answer: Callable[[Call], Any]) -> Route:
    """`answer` runs in a thread, and gives a `Response` or anything that `wire` can encode."""

    def respond(call: Call) -> Response:
        value = answer(call)
        return value if isinstance(value, Response) else _json(value)

    async def endpoint(request: Request) -> Response:
        try:
            given = await _body(request) if method == "POST" else dict(request.query_params)
            page_id = request.headers.get("labtem-page", "")
            call = Call(request.app.state.station, given | request.path_params, page_id)
            return await run_in_threadpool(respond, call)
        except Exception as error:
            code, message = describe(error)
            status = 409 if isinstance(error, Refused) else 500 if code == DEFECT else 400
            return _json({"error": request.app.state.station.folder.shortened(message)}, status)

    return Route(path, endpoint, methods=[method])


async def _body(request: Request) -> dict[str, Any]:
    try:
        given = await request.json() if await request.body() else {}
    except ValueError:
        given = None
    if not isinstance(given, dict):
        raise InputError("the request must be a JSON object")
    return given


def _json(value: Any, status: int = 200) -> Response:
    return Response(encode(value), status, media_type="application/json")
