"""Serves a twin on a loopback socket or a pseudo-terminal."""

import os
import select
import socket
import struct
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress

from labtem_sim.prologix import Prologix
from labtem_sim.twin import DropLink, Twin

_LONGEST_LINE = 65536


class _CommandStream:
    """Cuts a stream into the twin's commands and gathers its replies."""

    def __init__(self, twin: Twin) -> None:
        self._twin, self._buffer = twin, b""

    def feed(self, data: bytes) -> bytes:
        replies = b""
        for line in self._complete_commands(data):
            replies += self._twin.respond(line.decode("latin-1"))
        return replies

    def _complete_commands(self, data: bytes) -> Iterator[bytes]:
        twin = self._twin
        # An instant byte may come in the middle of a line, so such a twin reads byte by byte.
        pieces = [bytes([byte]) for byte in data] if twin.instant else [data]
        for piece in pieces:
            if piece in twin.instant:
                yield piece
            else:
                received = self._buffer[-_LONGEST_LINE:] + piece
                *lines, self._buffer = received.split(twin.line_end)
                yield from lines


def _stream(twin: Twin | Prologix) -> _CommandStream | Prologix:
    return twin if isinstance(twin, Prologix) else _CommandStream(twin)


class SocketServer:
    def __init__(self, twin: Twin | Prologix) -> None:
        self._twin = twin
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._connections: set[socket.socket] = set()
        port = self._listener.getsockname()[1]
        self.address = f"TCPIP::127.0.0.1::{port}::SOCKET"
        if twin.serial:
            self.address = f"ASRLsocket://127.0.0.1:{port}::INSTR"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                connection = self._listener.accept()[0]
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection: socket.socket) -> None:
        self._connections.add(connection)
        stream = _stream(self._twin)
        listeners = self._twin.listeners if isinstance(self._twin, Twin) else set()

        def send_unasked(data: bytes) -> None:
            """What nobody reads is lost, as on a real port."""
            with suppress(OSError, ValueError):
                if select.select([], [connection], [], 0)[1]:
                    connection.sendall(data)

        listeners.add(send_unasked)
        with connection, suppress(OSError, DropLink):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._twin.serial:
                # pyserial empties its input as it opens, so let it finish first.
                select.select([connection], [], [], 0.05)
            connection.sendall(self._twin.opened())
            while data := connection.recv(_LONGEST_LINE):
                connection.sendall(stream.feed(data))
        listeners.discard(send_unasked)
        self._connections.discard(connection)

    def close(self) -> None:
        for end in (self._listener, *self._connections.copy()):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        self._listener.close()


if sys.platform != "win32":
    import fcntl
    import termios
    import tty

    class TerminalServer:
        """A pseudo-terminal has no DTR line. In packet mode it reports the flush with which
        pyserial opens a port, and that stands for the opening."""

        def __init__(self, twin: Twin | Prologix) -> None:
            self._twin = twin
            self._twin_end, self._driver_end = os.openpty()
            self._stop_reader, self._stop_writer = os.pipe()
            tty.setraw(self._driver_end)
            fcntl.ioctl(self._twin_end, termios.TIOCPKT, struct.pack("i", 1))
            os.set_blocking(self._twin_end, False)
            self.address = f"ASRL{os.ttyname(self._driver_end)}::INSTR"
            self._thread = threading.Thread(target=self._serve, daemon=True)
            self._thread.start()

        def _serve(self) -> None:
            stream, unsent = _stream(self._twin), b""
            while True:
                to_write = [self._twin_end] if unsent else []
                readable, writable, _ = select.select(
                    [self._twin_end, self._stop_reader], to_write, []
                )
                if self._stop_reader in readable:
                    break
                with suppress(DropLink, BlockingIOError):
                    if writable:
                        written = os.write(self._twin_end, unsent)
                        unsent = unsent[written:]
                    if readable:
                        packet = os.read(self._twin_end, 4096)
                        status, data = packet[0], packet[1:]
                        if status == termios.TIOCPKT_DATA:
                            unsent += stream.feed(data)
                        elif status & termios.TIOCPKT_FLUSHREAD:  # the port has been opened
                            stream, unsent = _stream(self._twin), self._twin.opened()
            for descriptor in (self._twin_end, self._driver_end, self._stop_reader):
                os.close(descriptor)

        def close(self) -> None:
            os.close(self._stop_writer)
            self._thread.join(1)


def serve(twin: Twin | Prologix) -> "SocketServer | TerminalServer":
    if sys.platform != "win32" and twin.serial and twin.eight_bit:
        return TerminalServer(twin)
    return SocketServer(twin)
