"""Ctrl-C for work that goes on in a thread, which no signal reaches."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from labtem.errors import Interrupted

_LOOK_EVERY_S = 0.05


class StopRequest:
    """Any thread may `request`. The working one then meets `Interrupted`, once, as with a signal.

    It is met in a wait, when an instrument is asked for, and while a reply is awaited.
    """

    def __init__(self) -> None:
        self.reason = ""
        self._requested = threading.Event()
        self._shielded = False

    @property
    def pending(self) -> bool:
        return self._requested.is_set() and not self._shielded

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason
        self._requested.set()

    def check(self) -> None:
        if self.pending:
            self._shielded = True
            raise Interrupted(self.reason)

    def sleep(self, seconds: float) -> None:
        if self._shielded or threading.current_thread() is threading.main_thread():
            time.sleep(seconds)  # on Windows, Ctrl-C ends this but no wait for an event
        elif seconds > 0:
            self._requested.wait(seconds)
        self.check()

    def shield(self) -> None:
        """Nothing may cut short the making safe that follows."""
        self._shielded = True

    def unshield(self) -> None:
        """For work that goes on to another sitting, once the last has ended by itself."""
        self._shielded = False
        self.check()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        before, self._shielded = self._shielded, True
        try:
            yield
        finally:
            self._shielded = before

    def cut_into_reads(self, driver: Any) -> None:
        """A long sweep or a hung instrument is then given up, as it is on a signal."""
        for name in ("read", "read_bytes"):
            setattr(driver, name, partial(self._read, getattr(driver, name)))

    def _read(self, read: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """One that is given up ends when the teardown opens its link anew."""
        if self._shielded or isinstance(threading.current_thread(), _Reader):
            return read(*arguments, **options)
        reader = _Reader(partial(read, *arguments, **options))
        reader.start()
        while not reader.done.wait(_LOOK_EVERY_S):
            self.check()
        self.check()
        if reader.error:
            raise reader.error
        return reader.reply


class _Reader(threading.Thread):
    def __init__(self, read: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.done, self._read = threading.Event(), read
        self.reply: Any = None
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.reply = self._read()
        except BaseException as error:
            self.error = error
        self.done.set()
