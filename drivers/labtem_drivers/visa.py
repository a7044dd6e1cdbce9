"""Opens a VISA address, and makes up for what PyVISA-py does with sockets."""

import re
import socket
from contextlib import suppress
from typing import Any

from pymeasure.adapters import VISAAdapter


class _WatchedSocket(socket.socket):
    """PyVISA-py takes a closed connection for silence, and spins until its timeout."""

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        data = super().recv(size, flags)
        if size and not data:
            raise ConnectionError("the instrument closed the connection")
        return data


def open_visa(address: str, timeout_s: float, settings: dict[str, Any]) -> Any:
    milliseconds = round(timeout_s * 1000)
    adapter: Any = VISAAdapter(address, timeout=milliseconds, open_timeout=milliseconds, **settings)
    with suppress(AttributeError, KeyError):  # only PyVISA-py has these, and only on a socket
        session = adapter.connection.visalib.sessions[adapter.connection.session]
        if isinstance(plain := session.interface, socket.socket):
            session.interface = _WatchedSocket(plain.family, plain.type, fileno=plain.detach())
        # With Nagle's algorithm on, a write and then a query stall for 44 ms. PyVISA-py refuses
        # the VISA attribute for this, so the option goes on its socket.
        link = getattr(session.interface, "_socket", session.interface)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return adapter


def is_serial(adapter: Any) -> bool:
    return bool(re.match("ASRL", getattr(adapter, "resource_name", ""), re.IGNORECASE))


def is_socket(adapter: Any) -> bool:
    return bool(re.search("SOCKET$", getattr(adapter, "resource_name", ""), re.IGNORECASE))
