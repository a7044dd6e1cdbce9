"""A page's socket: topics go out; heartbeats, Stop and the operator's answers come in."""

import asyncio
import json
import time
from contextlib import suppress
from typing import Any

from starlette.websockets import WebSocket, WebSocketDisconnect

from labtem.ui.pages import Page
from labtem.ui.station import STOPPED, Station
from labtem.ui.wire import encode

_PING_EVERY_S = 0.25


async def link(socket: WebSocket) -> None:
    station: Station = socket.app.state.station
    await socket.accept()
    loop, owed = asyncio.get_running_loop(), asyncio.Event()

    def wake() -> None:
        loop.call_soon_threadsafe(owed.set)

    page = Page(wake)
    station.pages.add(page)
    tasks = [
        asyncio.create_task(_send(socket, station, page, owed)),
        asyncio.create_task(_listen(socket, station, page)),
        asyncio.create_task(_ping(station, page)),
    ]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        with suppress(WebSocketDisconnect, RuntimeError):  # the latter, from a send after the close
            done.pop().result()
    finally:
        station.pages.remove(page)
        station.tell()
        for task in tasks:
            task.cancel()


async def _send(socket: WebSocket, station: Station, page: Page, owed: asyncio.Event) -> None:
    while await owed.wait():
        owed.clear()
        while item := station.pages.next_for(page):
            topic, value = item
            value = station.view_for(page) if topic == "bench" else value
            await socket.send_text(encode({"topic": topic, "value": value}))
            await asyncio.sleep(0)  # a busy topic must not keep a Stop from being heard


async def _ping(station: Station, page: Page) -> None:
    """Also tells of what only time changes: that the controlling page has fallen silent."""
    last_view = station.view_for(page)
    while True:
        station.pages.ping(page)
        await asyncio.sleep(_PING_EVERY_S)
        if (view := station.view_for(page)) != last_view:
            last_view = view
            station.tell()


async def _listen(socket: WebSocket, station: Station, page: Page) -> None:
    while (event := await socket.receive())["type"] == "websocket.receive":
        with suppress(ValueError):
            if isinstance(message := json.loads(event.get("text") or ""), dict):
                _hear(station, page, message)


def _hear(station: Station, page: Page, message: dict[str, Any]) -> None:
    kind, activity = message.get("kind"), station.activity
    if kind == "pong" and isinstance(sent_at := message.get("ping"), float):
        page.answered_at = min(sent_at, time.monotonic())
        if message.get("in_view"):
            page.in_view_at = page.answered_at
    elif kind == "stop":
        station.stop(STOPPED)
    elif activity and activity.controller is page:
        activity.on_message(message)
