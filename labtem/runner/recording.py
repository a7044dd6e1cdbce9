"""Records each call to a driver, with every byte that it sent and received and its outcome."""

import dataclasses
import functools
import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyvisa.constants import StatusCode

from labtem_drivers import Stock, Trace

SENT, RECEIVED = ">", "<"
SILENCE, BROKEN = "timeout", "broken"  # how a read failed
UNSENT = "unsent"  # a write or a device clear failed
OPENING = "__init__"
_MOST_VALUES = 16  # of a trace: enough to show that the same bytes still mean the same numbers


@dataclass
class Call:
    """An exchange is [seconds into the call, its kind, its bytes as Latin-1 text]."""

    method: str
    arguments: list[Any]
    keywords: dict[str, Any]
    exchanges: list[list[Any]] = field(default_factory=list)
    seconds: float = 0.0
    result: Any = None
    error: str | None = None  # the exception's class
    message: str | None = None


def plain(value: Any) -> Any:
    """An argument or a result, as JSON can hold it."""
    if isinstance(value, Trace):
        every = max(len(value.values) // _MOST_VALUES, 1)
        return {
            "frequency_hz": plain(value.frequency_hz[::every]),
            "values": plain(value.values[::every]),
            "overloaded": bool(value.overloaded),
        }
    if isinstance(value, Stock):
        return plain(value.state)
    if dataclasses.is_dataclass(value):
        return {"type": type(value).__name__, **plain(vars(value))}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, str | int | float) else None


class Recording:
    """The calls made to one instrument's driver from outside it. It is kept in memory."""

    def __init__(self) -> None:
        self.calls: list[Call] = []
        self._current: Call | None = None
        self._started_s = 0.0
        self._message_goes_on = False

    def driver(self, driver: type) -> type:
        """A subclass that behaves the same, and is recorded here."""

        def set_attribute(device: Any, name: str, value: Any) -> None:
            if name == "adapter":
                self._tap(value, getattr(device, "_link_settings", {}))
            super(subclass, device).__setattr__(name, value)  # type: ignore[arg-type]

        methods = {
            name: self._recorded(name, member)
            for name, member in inspect.getmembers_static(driver, inspect.isfunction)
            if name == OPENING or not name.startswith("_")
        }
        methods["__setattr__"] = self._recorded("__setattr__", set_attribute)
        subclass = type(driver.__name__, (driver,), methods)
        return subclass

    def _tap(self, adapter: Any, link_settings: dict[str, Any]) -> None:
        resource: Any = getattr(adapter, "connection", None)
        if hasattr(resource, "visalib"):
            resource.visalib = _TappedLibrary(resource.visalib, self)
        else:
            _tap_adapter(adapter, link_settings, self)

    def _recorded(self, name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def recorded(device: Any, *arguments: Any, **keywords: Any) -> Any:
            if self._current:
                return method(device, *arguments, **keywords)
            arguments = tuple(list(one) if isinstance(one, Iterator) else one for one in arguments)
            call = Call(name, plain(arguments), plain(keywords))
            self.calls.append(call)
            self._started_s = time.monotonic()
            try:
                self._current = call
                result = method(device, *arguments, **keywords)
            except BaseException as error:
                call.error, call.message = type(error).__name__, str(error)
                raise
            finally:
                self._current, call.seconds = None, self._passed_s()
            call.result = plain(result)
            return result

        return recorded

    def _passed_s(self) -> float:
        return round(time.monotonic() - self._started_s, 4)

    def note(self, kind: str, data: bytes = b"", goes_on: bool = False) -> None:
        """The pieces in which a driver reads one message are joined."""
        if not self._current:
            return
        exchanges, text = self._current.exchanges, data.decode("latin-1")
        if kind == RECEIVED and self._message_goes_on and exchanges:
            text = exchanges.pop()[2] + text
        exchanges.append([self._passed_s(), kind, text])
        self._message_goes_on = goes_on


class _TappedLibrary:
    """Stands between one PyVISA resource and its library, below all terminators and decoding."""

    def __init__(self, library: Any, recording: Recording) -> None:
        self._library, self._recording = library, recording

    def __getattr__(self, name: str) -> Any:
        return getattr(self._library, name)

    def write(self, session: Any, data: bytes) -> Any:
        self._recording.note(SENT, data)
        with _noting_failure(self._recording, SENT):
            return self._library.write(session, data)

    def clear(self, session: Any) -> Any:
        with _noting_failure(self._recording, SENT):
            return self._library.clear(session)

    def read(self, session: Any, count: int) -> Any:
        # Only PyVISA-py's session shows what came before a timeout, such as a wrong terminator.
        own_session = getattr(self._library, "sessions", {}).get(session)
        with _noting_failure(self._recording, RECEIVED):
            if own_session:
                data, status = own_session.read(count)
            else:
                data, status = self._library.read(session, count)
            if data:
                self._recording.note(RECEIVED, data, status == StatusCode.success_max_count_read)
            return data, self._library.handle_return_value(session, status)


def _tap_adapter(adapter: Any, link_settings: dict[str, Any], recording: Recording) -> None:
    """For a link that is not VISA's, such as a Prologix adapter: the instrument's own messages."""

    def tap(name: str, kind: str, ending: str = "") -> None:
        method = getattr(adapter, name)

        def note(content: str | bytes) -> None:
            if isinstance(content, str):
                content = (content + ending).encode("latin-1", "replace")
            recording.note(kind, content)

        def tapped(*arguments: Any, **keywords: Any) -> Any:
            if kind == SENT:
                note(arguments[0])
            with _noting_failure(recording, kind):
                reply = method(*arguments, **keywords)
            if kind == RECEIVED:
                note(reply)
            return reply

        setattr(adapter, name, tapped)

    tap("write", SENT, link_settings.get("write_termination") or "")
    tap("write_bytes", SENT)
    tap("read", RECEIVED, link_settings.get("read_termination") or "")
    tap("read_bytes", RECEIVED)


@contextmanager
def _noting_failure(recording: Recording, direction: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        late = getattr(error, "error_code", None) == StatusCode.error_timeout
        if direction == SENT:
            recording.note(UNSENT)
        else:
            recording.note(SILENCE if late or isinstance(error, TimeoutError) else BROKEN)
        raise
