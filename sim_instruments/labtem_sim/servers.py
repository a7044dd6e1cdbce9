"""Serves a twin on a loopback socket or a pseudo-terminal."""

import os
import select
import socket
import struct
import sys
import threading
from contextlib import suppress

from labtem_sim.twin import DropLink, Twin

_LONGEST_LINE = 65536


class _Lines:
    """Cuts a stream into the twin's commands and gathers its replies."""

    def __init__(self, twin: Twin) -> None:
        self._twin, self._buffer = twin, b""

    def feed(self, data: bytes) -> bytes:
        twin, replies = self._twin, b""
        for piece in [bytes([byte]) for byte in data] if twin.instant else [data]:
            if piece in twin.instant:
                lines = [piece]
            else:
                *lines, self._buffer = (self._buffer[-_LONGEST_LINE:] + piece).split(twin.line_end)
            for line in lines:
                replies += twin.respond(line.decode("latin-1"))
        return replies


class SocketServer:
    def __init__(self, twin: Twin) -> None:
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
        lines = _Lines(self._twin)
        with connection, suppress(OSError, DropLink):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._twin.serial:
                # pyserial empties its input as it opens, so let it finish first.
                select.select([connection], [], [], 0.05)
            connection.sendall(self._twin.opened())
            while data := connection.recv(_LONGEST_LINE):
                connection.sendall(lines.feed(data))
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

        def __init__(self, twin: Twin) -> None:
            self._twin = twin
            self._master, self._slave = os.openpty()
            self._stop, self._ask_stop = os.pipe()
            tty.setraw(self._slave)
            fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))
            os.set_blocking(self._master, False)
            self.address = f"ASRL{os.ttyname(self._slave)}::INSTR"
            self._thread = threading.Thread(target=self._serve, daemon=True)
            self._thread.start()

        def _serve(self) -> None:
            lines, unsent = _Lines(self._twin), b""
            while True:
                ready = select.select([self._master, self._stop], [self._master] * bool(unsent), [])
                if self._stop in ready[0]:
                    break
                with suppress(DropLink, BlockingIOError):
                    if ready[1]:
                        unsent = unsent[os.write(self._master, unsent) :]
                    if ready[0] and (packet := os.read(self._master, 4096))[0] == 0:
                        unsent += lines.feed(packet[1:])
                    elif ready[0] and packet[0] & termios.TIOCPKT_FLUSHREAD:
                        lines, unsent = _Lines(self._twin), self._twin.opened()
            for descriptor in (self._master, self._slave, self._stop):
                os.close(descriptor)

        def close(self) -> None:
            os.close(self._ask_stop)
            self._thread.join(1)


def serve(twin: Twin) -> "SocketServer | TerminalServer":
    if sys.platform != "win32" and twin.serial and twin.eight_bit:
        return TerminalServer(twin)
    return SocketServer(twin)
