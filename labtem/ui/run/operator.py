"""The person at the page: prompts, upsets, and whether anyone is still watching."""

import math
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from labtem.formats.text import printable
from labtem.runner.operator import Answer, LateUpset, SetAside, UpsetNote
from labtem.ui.pages import Page
from labtem.ui.run.display import PageDisplay
from labtem.ui.station import Activity, Station

_SILENT_FOR_S = 1.5  # with the time to turn RF off, this must stay under 2 s
_LOOK_EVERY_S = 0.02
_LOST = "the page was closed, hidden or frozen while the EUT or the probe was being watched"
T = TypeVar("T")
Message = dict[str, Any]


class PageOperator:
    """`hear` is called in the server's thread, and the `Operator` methods in the run's."""

    practises = True

    def __init__(self, station: Station, activity: Activity, display: PageDisplay) -> None:
        self._station, self._activity, self._display = station, activity, display
        self._stop_request = activity.stop_request
        self._watcher = activity.controller  # it started the run, or last answered
        self._prompt_id = ""
        self._answer: Message | None = None
        self._marked = False
        self._dwell_open = False  # the last dwell may yet be marked as an upset

    def hear(self, message: Message) -> None:
        if message.get("kind") == "upset" and (self._dwell_open or self._display.exposed):
            self._marked = True
        elif message.get("kind") == "answer" and message.get("prompt") == self._prompt_id:
            self._answer = self._answer or message

    @contextmanager
    def guarding(self) -> Iterator[None]:
        """From a thread of its own, since the field is also on while it is being levelled."""
        ended = threading.Event()

        def guard() -> None:
            while not ended.wait(2 * _LOOK_EVERY_S):
                step, watcher = self._display.step, self._watcher
                needed = step and "operator" in step.action.roles and self._station.rf == "on"
                if needed and not _is_watching(watcher):
                    self._station.stop(_LOST)

        thread = threading.Thread(target=guard, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _until(self, condition: Callable[[], object], seconds: float = math.inf) -> None:
        end = time.monotonic() + seconds
        while not condition() and (left_s := end - time.monotonic()) > 0:
            self._stop_request.sleep(min(left_s, _LOOK_EVERY_S))

    def _ask(self, prompt: Message, read: Callable[[Message], T | None]) -> T:
        """Each showing has its own id, so that no answer can meet a prompt that nobody has read."""
        began = time.monotonic()
        try:
            while True:
                self._answer, self._prompt_id = None, secrets.token_hex(8)
                shown = prompt | {"id": self._prompt_id, "may_mark": self._dwell_open}
                self._display.update(prompt=shown, exposed=False)
                self._until(lambda: self._answer or (self._marked and self._dwell_open))
                if self.late_upset(0):
                    raise LateUpset
                if (answer := read(self._answer or {})) is not None:
                    self._watcher, self._dwell_open = self._activity.controller, False
                    self._marked = False
                    return answer
        finally:
            self._prompt_id = ""
            self._display.update(prompt=None)
            self._display.waited(time.monotonic() - began)

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        def read(message: Message) -> Answer | None:
            choice, reason = message.get("choice"), _text(message, "reason")
            if choice in ("continue", "pause") or (can_repeat and choice == "repeat"):
                return choice
            return SetAside(reason) if can_repeat and choice == "set-aside" and reason else None

        prompt = {"kind": "do", "instructions": instructions, "can_repeat": can_repeat}
        return self._ask(prompt, read)

    def watch(self, seconds: float) -> bool:
        self._dwell_open = True
        return self._marked_within(seconds)

    def late_upset(self, seconds: float) -> bool:
        if not self._dwell_open:
            return False
        return self._marked_within(seconds) if seconds else self._take_mark()

    def _marked_within(self, seconds: float) -> bool:
        """The time counts as watched only if the page is heard from after it.

        A socket keeps its order, so any mark that was made in that time has then arrived too.
        """
        self._until(lambda: self._marked, seconds)
        watcher, ended = self._watcher, time.monotonic()
        self._station.pages.ping(watcher)
        while not (self._marked or watcher.in_view_at >= ended):
            if not _is_watching(watcher):
                self._station.stop(_LOST)
            self._stop_request.sleep(0.001)
        return self._take_mark()

    def _take_mark(self) -> bool:
        if marked := self._marked:
            self._marked = self._dwell_open = False
        return marked

    def describe_upset(self) -> UpsetNote:
        def read(message: Message) -> UpsetNote | None:
            criterion = _text(message, "criterion")
            known = criterion in ("", "A", "B", "C")
            return UpsetNote(_text(message, "text"), criterion) if known else None

        self._marked = self._dwell_open = False
        return self._ask({"kind": "upset"}, read)

    def read_probe(self) -> tuple[float, float, float]:
        def read(message: Message) -> tuple[float, float, float] | None:
            match message.get("field_v_m"):
                case [int() | float() as x, int() | float() as y, int() | float() as z] if (
                    all(0 <= part < math.inf for part in (x, y, z)) and max(x, y, z) > 0
                ):
                    return float(x), float(y), float(z)
            return None

        return self._ask({"kind": "probe"}, read)


def _is_watching(page: Page) -> bool:
    return page.open and time.monotonic() - page.in_view_at < _SILENT_FOR_S


def _text(message: Message, key: str) -> str:
    text = message.get(key)
    if not isinstance(text, str):
        return ""
    return printable(text.strip().encode(errors="replace").decode())
