"""The pages that are open in browsers, and what each has yet to be sent."""

import secrets
import threading
import time
from collections.abc import Callable
from typing import Any


class Page:
    """One socket. A reload makes a new one."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.id = secrets.token_urlsafe(12)  # told to this page alone
        self.wake = wake
        self.unsent: dict[str, None] = {}  # topics, oldest first
        self.open = True
        # When the last ping was sent that it has answered, and has answered while in view.
        self.answered_at = self.in_view_at = time.monotonic()


class Pages:
    """Keeps the latest value of each topic, so a slow page skips some and a new one has them all.

    Any thread may call these.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: dict[str, Any] = {}
        self._pages: dict[str, Page] = {}

    def publish(self, topic: str, value: Any) -> None:
        """The value is encoded later, in another thread, so it must not be changed after this."""
        with self._lock:
            self._latest[topic] = value
            for page in self._pages.values():
                self._owe(page, topic)

    def ping(self, page: Page) -> None:
        with self._lock:
            self._owe(page, "ping")

    def _owe(self, page: Page, topic: str) -> None:
        if page.open and topic not in page.unsent:
            page.unsent[topic] = None
            page.wake()

    def next_for(self, page: Page) -> tuple[str, Any] | None:
        """The state of the bench goes before all else, and a ping before any trace."""
        with self._lock:
            for topic in ("bench", "ping", *page.unsent):
                if topic in page.unsent:
                    del page.unsent[topic]
                    return topic, time.monotonic() if topic == "ping" else self._latest[topic]
        return None

    def find(self, page_id: str) -> Page | None:
        return self._pages.get(page_id)

    def add(self, page: Page) -> None:
        with self._lock:
            self._pages[page.id] = page
            for topic in self._latest:
                self._owe(page, topic)

    def remove(self, page: Page) -> None:
        with self._lock:
            page.open = False
            del self._pages[page.id]
