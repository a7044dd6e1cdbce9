"""Records each call to a driver, with every byte that it sent and received and its outcome."""

import dataclasses
import functools
import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyvisa.constants import StatusCode

from labtem_drivers import Stock, Trace

SENT, RECEIVED, SILENCE, BROKEN = ">", "<", "timeout", "broken"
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
            link = getattr(value, "connection", None) if name == "adapter" else None
            if link is not None and hasattr(link, "visalib"):
                link.visalib = _TappedLibrary(link.visalib, self)
            super(subclass, device).__setattr__(name, value)  # type: ignore[arg-type]

        methods = {
            name: self._recorded(name, member)
            for name, member in inspect.getmembers_static(driver, inspect.isfunction)
            if name == OPENING or not name.startswith("_")
        }
        subclass = type(driver.__name__, (driver,), {**methods, "__setattr__": set_attribute})
        return subclass

    def _recorded(self, name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def recorded(device: Any, *arguments: Any, **keywords: Any) -> Any:
            if self._current:
                return method(device, *arguments, **keywords)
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
        try:
            return self._library.write(session, data)
        except Exception:
            self._recording.note(BROKEN)
            raise

    def read(self, session: Any, count: int) -> Any:
        # Only PyVISA-py's session shows what came before a timeout, such as a wrong terminator.
        own_session = getattr(self._library, "sessions", {}).get(session)
        try:
            if own_session:
                data, status = own_session.read(count)
            else:
                data, status = self._library.read(session, count)
            if data:
                self._recording.note(RECEIVED, data, status == StatusCode.success_max_count_read)
            return data, self._library.handle_return_value(session, status)
        except Exception as error:
            late = getattr(error, "error_code", None) == StatusCode.error_timeout
            self._recording.note(SILENCE if late else BROKEN)
            raise
