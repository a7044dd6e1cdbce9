"""The link under every driver: timeouts, reopening, getting back in step, and a transcript."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar

from pymeasure.instruments import Instrument
from pyvisa.constants import StatusCode
from pyvisa.errors import VisaIOError

from labtem_drivers.prologix import PrologixLink
from labtem_drivers.roles import Capabilities, DriverError, Stock
from labtem_drivers.visa import is_serial, is_socket, open_visa

_MOST_STALE_LINES = 10_000  # a stale block may hold many line feeds
_QUIET_S = 0.2  # after this much silence, no more stale replies are expected


class Driver(Instrument):
    """A PyMeasure instrument whose link faults are all `DriverError`.

    `adapter` is a VISA address or a PyMeasure adapter. `listener` hears every exchange as
    (">" or "<", text). To reuse a PyMeasure class, name this one before it among the bases.
    `prologix` names the adapter that a GPIB address is behind.
    """

    capabilities: ClassVar[Capabilities] = Capabilities()
    identity_pattern: ClassVar[str] = ""
    link_settings: ClassVar[dict[str, Any]] = {}

    _last_command = ""

    # PyMeasure's own only forbids reading a dynamic property's parameters, and it makes every
    # attribute so slow that it takes a third of an exchange's processor time.
    __getattribute__ = object.__getattribute__

    def __init__(
        self,
        adapter: Any,
        name: str | None = None,
        timeout_s: float = 5.0,
        listener: Callable[[str, str], None] | None = None,
        *,
        prologix: str | None = None,
        command_gap_s: float = 0.0,
        **link_settings: Any,
    ) -> None:
        self.timeout_s, self.listener = timeout_s, listener
        self._prologix, self._command_gap_s = prologix, command_gap_s
        self._next_command_at = 0.0  # on the monotonic clock
        self._identity = ""  # its answer to *IDN?, if it has given one
        self._reply_owed = False  # a read was given up, so its reply may yet come
        self._out_of_step = False  # such a reply would have survived the reopening
        self._block_may_end = False  # the last block's line end, if it has one, is still unread
        self._address = adapter if isinstance(adapter, str) else None
        self._link_settings = {
            "visa_library": "@py",
            "read_termination": "\n",
            "write_termination": "\n",
            "encoding": "latin-1",
            **self.link_settings,
            **link_settings,
        }
        link = self._open() if self._address else adapter
        super().__init__(link, name or type(self).__name__, includeSCPI=False)

    def _open(self) -> Any:
        address = str(self._address)
        try:
            if self._prologix:
                return PrologixLink(self._prologix, address, self.timeout_s, self._link_settings)
            return open_visa(address, self.timeout_s, self._link_settings)
        except Exception as error:  # pyvisa-py raises a bare Exception when it cannot connect
            raise DriverError(f"cannot open {address}: {error}") from error

    def reopen(self) -> None:
        """A new socket or a device clear is rid of a late reply. Where there is neither, the
        next question gets back in step, so that no command such as RF-off waits for that."""
        if self._address:
            self.close()
            self.adapter = self._open()
            self._block_may_end = False
            self._out_of_step = not (is_socket(self.adapter) or self._clear_device())

    def _clear_device(self) -> bool:
        """Serial ports have no device clear, nor has USB under PyVISA-py."""
        if not is_serial(self.adapter):
            with suppress(Exception):
                self.adapter.connection.clear()
                return True
        return False

    def ask(self, command: str, query_delay: float | None = None) -> str:
        if self._out_of_step and self._identity:
            self._skip_to_identity()
        reply: str = super().ask(command, query_delay)
        if self._out_of_step and self._reply_owed:
            reply = self._last_reply(reply)  # replies come in order, so the last is this one's
        self._out_of_step = False
        return reply

    def _skip_to_identity(self) -> None:
        """All that comes before the answer to *IDN? is stale, and so may a first such answer be."""
        self.write("*IDN?")
        for _ in range(_MOST_STALE_LINES):
            if (reply := self.read()).endswith(self._identity):
                self._last_reply(reply)
                return
        raise DriverError("it does not stop sending")

    def _last_reply(self, reply: str) -> str:
        with self.waiting(_QUIET_S):
            for _ in range(_MOST_STALE_LINES):
                try:
                    reply = self.read() or reply
                except DriverError:
                    self._reply_owed = False
                    return reply
        raise DriverError("it does not stop sending")

    def close(self) -> None:
        with suppress(Exception):
            self.adapter.close()

    def take_stock(self) -> Stock:
        """What the instrument is, and how it was left. Changes no setting."""
        return Stock()

    def prepare(self) -> None:
        """Bring the instrument to a known state."""

    def identify(self) -> str:
        identity = self.ask("*IDN?")
        if re.search(self.identity_pattern or ",", identity, re.IGNORECASE):  # not a stale reply
            self._identity = identity
        return identity

    def round_trip(self) -> str:
        if self.identify() != self.identify():
            raise DriverError("two requests for its identity got different replies")
        return "it answers"

    @contextmanager
    def _as_driver_errors(self) -> Iterator[None]:
        """Turn whatever the link raises into a `DriverError`."""
        no_reply = "no reply in time"
        if self._last_command:
            no_reply += f" to {self._last_command[:60]}"
        try:
            yield
        except VisaIOError as error:
            late = error.error_code == StatusCode.error_timeout
            raise DriverError(no_reply if late else str(error)) from error
        except TimeoutError as error:
            raise DriverError(no_reply) from error
        except Exception as error:  # sockets, pyserial and a closed session each have their own
            raise DriverError(f"the link failed: {error}") from error

    def _record(self, direction: str, text: str) -> None:
        if self.listener:
            self.listener(direction, text)

    @contextmanager
    def _sending(self) -> Iterator[None]:
        if (early_s := self._next_command_at - time.monotonic()) > 0:
            time.sleep(early_s)
        with self._as_driver_errors():
            yield
        self._next_command_at = time.monotonic() + self._command_gap_s

    @contextmanager
    def _receiving(self) -> Iterator[None]:
        owed_before, self._reply_owed = self._reply_owed, True
        with self._as_driver_errors():
            yield
        self._reply_owed = owed_before
        self._next_command_at = time.monotonic() + self._command_gap_s

    def write(self, command: str, **kwargs: Any) -> None:
        self._last_command = command.strip()
        with self._sending():
            self.adapter.write(command, **kwargs)
        self._record(">", command)

    def write_bytes(self, content: bytes, **kwargs: Any) -> None:
        self._last_command = repr(content.decode("latin-1").strip())
        with self._sending():
            self.adapter.write_bytes(content, **kwargs)
        self._record(">", content.decode("latin-1"))

    def read(self, **kwargs: Any) -> str:
        with self._receiving():
            reply: str = self.adapter.read(**kwargs)
            if self._block_may_end and not reply.strip():
                reply = self.adapter.read(**kwargs)
        self._block_may_end = False
        self._record("<", reply)
        return reply.strip().strip("\0").strip()

    def read_bytes(self, count: int, **kwargs: Any) -> bytes:
        with self._receiving():
            data: bytes = self.adapter.read_bytes(count, **kwargs)
        self._record("<", f"({len(data)} bytes)")
        return data

    @contextmanager
    def waiting(self, seconds: float) -> Iterator[None]:
        """Use another timeout for the exchanges inside."""
        with self._as_driver_errors():
            before_ms = self.adapter.connection.timeout
            self.adapter.connection.timeout = seconds * 1000
        try:
            yield
        finally:
            with suppress(Exception):
                self.adapter.connection.timeout = before_ms

    def allowance_s(self, expected_s: float) -> float:
        """How long to wait for something that should take `expected_s`."""
        return self.timeout_s + 1.5 * expected_s

    def polls(self, expected_s: float, what: str) -> Iterator[None]:
        """Yield for each poll, ever less often, until the time allowed has passed."""
        start = time.monotonic()
        while (passed := time.monotonic() - start) < self.allowance_s(expected_s):
            yield
            time.sleep(min(0.0005 + passed / 200, 0.05))
        raise DriverError(f"{what} did not end in time")
