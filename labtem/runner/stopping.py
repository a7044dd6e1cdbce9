"""Ctrl-C for work that goes on in a thread, which no signal reaches."""

import threading
import time
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from labtem.errors import Interrupted

_LOOK_EVERY_S = 0.05
_READER = "instrument reader"
_Reads = SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


class StopRequest:
    """Any thread may `request`. The working one then meets `Interrupted`, once, as with a signal.

    It is met in a wait, when an instrument is asked for, and while a reply is awaited.
    """

    def __init__(self) -> None:
        self.reason = ""
        self._requested = threading.Event()
        self._shielded = False
        self._idle_reader: _Reader | None = None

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
        if self._shielded or threading.current_thread().name == _READER:
            return read(*arguments, **options)
        reader, self._idle_reader = self._idle_reader or _Reader(), None
        reply = reader.submit(partial(read, *arguments, **options))
        while not reply.done():
            with suppress(TimeoutError):
                reply.exception(_LOOK_EVERY_S)
            self.check()
        self._idle_reader = reader
        self.check()
        return reply.result()


class _Reader:
    """A thread that ends once this is dropped. An executor's would hold up the exit if it hung."""

    def __init__(self) -> None:
        self._reads: _Reads = SimpleQueue()
        threading.Thread(target=_read_all, args=(self._reads,), name=_READER, daemon=True).start()
        weakref.finalize(self, self._reads.put, None)

    def submit(self, read: Callable[[], Any]) -> Future[Any]:
        reply: Future[Any] = Future()
        self._reads.put((read, reply))
        return reply


def _read_all(reads: _Reads) -> None:
    while asked := reads.get():
        read, reply = asked
        try:
            reply.set_result(read())
        except BaseException as error:
            reply.set_exception(error)
        del (
            asked,
            read,
            reply,
        )  # through its driver, a read would keep the reader from being dropped
