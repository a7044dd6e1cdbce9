"""GPIB instruments behind a Prologix adapter, on Ethernet or USB.

PyVISA-py's own support gives an instrument 50 ms to answer and asks only once, which no sweep
fits into. So the adapter's commands are sent from here.
"""

import re
import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import serial
from pymeasure.adapters import Adapter

_LISTEN_S = 1.0  # of silence end a `++read`; a command such as RF-off may have to wait this long
_TRANSIT_S = 0.2  # allowed for what the adapter heard last to get here
_END = b"\x04"  # the adapter adds this where the instrument marks the end of its message
_SET_UP = (
    "savecfg 0",  # or each change of address would wear its EEPROM
    "mode 1",
    "auto 0",
    "eoi 1",
    "eot_enable 1",
    f"eot_char {_END[0]}",
    f"read_tmo_ms {_LISTEN_S * 1000:.0f}",
)
_EOS_CODES = {"\r\n": 0, "\r": 1, "\n": 2}
_NO_EOS = 3
_CHUNK = 65536


class _EthernetPort:
    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._socket = socket.create_connection((host, port), timeout_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def receive(self, seconds: float) -> bytes:
        if not select.select([self._socket], [], [], seconds)[0]:
            return b""
        if data := self._socket.recv(_CHUNK):
            return data
        raise ConnectionError("the adapter closed the connection")

    def close(self) -> None:
        """Closing on unread data resets the connection, which could lose the last command."""
        with self._socket, suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            deadline = time.monotonic() + _LISTEN_S
            while self.receive(_TRANSIT_S) and time.monotonic() < deadline:
                pass


class _UsbPort:
    def __init__(self, device: str, timeout_s: float) -> None:
        name = f"COM{device}" if device.isdigit() else device
        self._serial = serial.serial_for_url(name, 115200, write_timeout=timeout_s)

    def send(self, data: bytes) -> None:
        self._serial.write(data)

    def receive(self, seconds: float) -> bytes:
        self._serial.timeout = seconds
        return bytes(self._serial.read(self._serial.in_waiting or 1))

    def close(self) -> None:
        self._serial.close()


def _open_port(resource: str, timeout_s: float) -> _EthernetPort | _UsbPort:
    if lan := re.fullmatch(r"PRLGX-TCPIP\d*::([^:]+)(?:::(\d+))?::INTFC", resource, re.IGNORECASE):
        return _EthernetPort(lan[1], int(lan[2] or 1234), timeout_s)
    if usb := re.fullmatch(r"PRLGX-ASRL\d*::(.+)::INTFC", resource, re.IGNORECASE):
        return _UsbPort(usb[1], timeout_s)
    raise ValueError("an adapter is PRLGX-TCPIP::HOST::INTFC or PRLGX-ASRL::PORT::INTFC")


class _Bus:
    """One adapter, shared by the instruments behind it. After a fault the next use reopens it."""

    def __init__(self, resource: str) -> None:
        self.resource = resource
        self.users: set[object] = set()
        self.timeout_s = 5.0  # to connect, and to send
        self._port: _EthernetPort | _UsbPort | None = None
        self._settings: dict[str, str] = {}
        self._received = bytearray()
        self._listens_until = 0.0  # by then the adapter has given up the last `++read`
        self._stale_until = 0.0  # until then the reply to an abandoned read may come
        self._leftovers = _END  # what the reply before may still put ahead of the next

    @contextmanager
    def port(self) -> Iterator[_EthernetPort | _UsbPort]:
        try:
            if self._port is None:
                self._port, self._settings = _open_port(self.resource, self.timeout_s), {}
                self._port.send("".join(f"++{line}\n" for line in _SET_UP).encode())
                # Old firmware complains of `savecfg`, and an earlier program's reply may be due.
                self._stale_until = max(self._stale_until, time.monotonic() + _TRANSIT_S / 4)
            yield self._port
        except TimeoutError:
            raise
        except OSError as error:
            self.disconnect()
            raise ConnectionError(f"the adapter {self.resource}: {error}") from error

    def disconnect(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def send(self, settings: dict[str, str], line: bytes) -> None:
        """Never waits for a stale reply, and finds a closed connection before it sends."""
        with suppress(ConnectionError), self.port() as port:
            port.receive(0)
        self._received.clear()
        self._listens_until = 0
        with self.port() as port:
            changed = [pair for pair in settings.items() if pair not in self._settings.items()]
            self._settings = {}  # unknown, should the sending be cut short
            commands = "".join(f"++{name} {value}\n" for name, value in changed)
            port.send(commands.encode() + line + b"\n")
            self._settings = settings

    def read_line(self, address: str, ending: bytes, timeout_s: float) -> bytes:
        end = re.compile(re.escape(ending) + b"|" + _END)
        deadline = self._start_reading(timeout_s)
        self._received = self._received.lstrip(_END)
        while not (found := end.search(self._received)):
            self._receive(address, deadline, self._leftovers)
        line = bytes(self._received[: found.start()])
        del self._received[: found.end()]
        self._leftovers = _END
        return line

    def read_bytes(self, address: str, count: int, timeout_s: float) -> bytes:
        deadline = self._start_reading(timeout_s)
        while len(self._received) < count:
            starts_reply = not self._listens_until
            self._receive(address, deadline, self._leftovers if starts_reply else b"")
        data = bytes(self._received[:count])
        del self._received[:count]
        self._leftovers = b"\r\n" + _END
        return data

    def _start_reading(self, timeout_s: float) -> float:
        """Drops what is stale, so that it is not taken for another's reply. Gives the deadline."""
        with self.port() as port:
            while (left_s := self._stale_until - time.monotonic()) > 0:
                port.receive(left_s)
            while self._stale_until and port.receive(0):
                pass
        self._stale_until = 0
        return time.monotonic() + timeout_s

    def _receive(self, address: str, deadline: float, skipped: bytes) -> None:
        """Asks again each time the adapter gives up, but no sooner: to ask an instrument that
        has already answered puts an error in its queue."""
        size = len(self._received)
        with self.port() as port:
            while len(self._received) == size:
                if (now := time.monotonic()) >= deadline:
                    raise TimeoutError
                if now >= self._listens_until:
                    if self._settings.get("addr") != address:
                        self._settings = {}
                        port.send(f"++addr {address}\n".encode())
                    port.send(b"++read eoi\n")
                    self._listens_until = now + _LISTEN_S + _TRANSIT_S
                self._stale_until = self._listens_until  # in case this read is abandoned
                if data := port.receive(min(deadline, self._listens_until) - now):
                    self._listens_until = time.monotonic() + _LISTEN_S + _TRANSIT_S
                    self._received += data if size else data.lstrip(skipped)
        self._stale_until = 0


@cache
def _shared_bus(resource: str) -> _Bus:
    return _Bus(resource)


def _bus_address(address: str) -> str:
    """As `++addr` wants it, where secondary addresses count from 96."""
    match = re.fullmatch(r"GPIB\d*::(\d+)(?:::(\d+))?(?:::INSTR)?", address, re.IGNORECASE)
    if not match:
        raise ValueError("behind an adapter, an address is GPIB::N::INSTR")
    return f"{int(match[1])} {int(match[2]) + 96}" if match[2] else str(int(match[1]))


class _Connection:
    """As much of a VISA resource as the drivers use."""

    def __init__(self, bus: _Bus, address: str, timeout_s: float) -> None:
        self.bus, self.address, self.timeout = bus, address, timeout_s * 1000
        bus.timeout_s = timeout_s
        with bus.port():
            bus.users.add(self)

    def clear(self) -> None:
        """The fault may have been the adapter's, so it is reopened too."""
        self.bus.disconnect()
        self.bus.send({"addr": self.address}, b"++clr")

    def close(self) -> None:
        if self in self.bus.users:
            self.bus.users.remove(self)
            if not self.bus.users:
                self.bus.disconnect()


class PrologixLink(Adapter):
    """A PyMeasure adapter for one instrument on the bus."""

    def __init__(
        self, resource: str, address: str, timeout_s: float, settings: dict[str, Any]
    ) -> None:
        super().__init__()
        self._bus, self._address = _shared_bus(resource), _bus_address(address)
        self._read_ending = (settings["read_termination"] or "\n").encode()
        self._write_ending = settings["write_termination"] or ""
        self.connection = _Connection(self._bus, self._address, timeout_s)

    def _send(self, message: bytes, eos_code: int) -> None:
        """The adapter would take these four bytes for its own, unless each follows an ESC."""
        escaped = re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", message)
        self._bus.send({"addr": self._address, "eos": str(eos_code)}, escaped)

    def _write(self, command: str, **kwargs: Any) -> None:
        if self._write_ending in _EOS_CODES:
            self._send(command.encode("latin-1"), _EOS_CODES[self._write_ending])
        else:
            self._send((command + self._write_ending).encode("latin-1"), _NO_EOS)

    def _write_bytes(self, content: bytes, **kwargs: Any) -> None:
        self._send(content, _NO_EOS)

    def _read(self, **kwargs: Any) -> str:
        timeout_s = self.connection.timeout / 1000
        return self._bus.read_line(self._address, self._read_ending, timeout_s).decode("latin-1")

    def _read_bytes(self, count: int, break_on_termchar: bool = False, **kwargs: Any) -> bytes:
        if count < 0:
            raise ValueError("behind a Prologix adapter, bytes are read by their count")
        return self._bus.read_bytes(self._address, count, self.connection.timeout / 1000)
