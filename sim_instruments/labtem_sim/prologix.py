"""A Prologix GPIB adapter in front of twins, after its maker's manual."""

import re
from concurrent.futures import Future, ThreadPoolExecutor, wait

from labtem_sim.twin import ScpiTwin, Twin

# A line ends at a CR or LF that does not follow an ESC.
_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)
_EOS = (b"\r\n", b"\r", b"\n", b"")
_RANGES = {
    "addr": range(31),
    "auto": range(2),
    "eoi": range(2),
    "eos": range(4),
    "eot_char": range(256),
    "eot_enable": range(2),
    "mode": range(2),
    "read_tmo_ms": range(1, 3001),
    "savecfg": range(2),
}


class _Device:
    """An instrument on the bus. It works on by itself, and keeps its reply until it is asked."""

    def __init__(self, twin: Twin) -> None:
        self._twin, self._worker = twin, ThreadPoolExecutor(1)
        self._reply: Future[bytes] | None = None

    def listen(self, message: bytes) -> None:
        self._reply = self._worker.submit(self._obey, message, self._reply)

    def _obey(self, message: bytes, unread: Future[bytes] | None) -> bytes:
        if unread and not unread.exception() and unread.result():
            self._complain(-410, "Query INTERRUPTED")
        return self._twin.respond(message.removesuffix(self._twin.line_end).decode("latin-1"))

    def talk(self, seconds: float) -> bytes:
        if self._reply is None:
            self._complain(-420, "Query UNTERMINATED")
            return b""
        if not wait([self._reply], seconds).done:
            return b""
        reply, self._reply = self._reply, None
        return reply.result()

    def clear(self) -> None:
        self._reply = None
        self._worker.submit(self._twin.opened)

    def _complain(self, code: int, text: str) -> None:
        if isinstance(self._twin, ScpiTwin):
            self._twin.fail(code, text)

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)


class Prologix:
    """`twins` are by GPIB address. It keeps its settings, so it starts as another program left
    it: as a device, and reading after each write."""

    eight_bit = True

    def __init__(self, twins: dict[int, Twin], usb: bool) -> None:
        self.serial = usb
        self.settings = dict.fromkeys(_RANGES, 0) | {"auto": 1, "read_tmo_ms": 500, "savecfg": 1}
        self._devices = {address: _Device(twin) for address, twin in twins.items()}
        self._received = b""

    def opened(self) -> bytes:
        self._received = b""
        return b""

    def feed(self, data: bytes) -> bytes:
        """What goes back to the computer."""
        self._received += data
        replies = b""
        while line := _LINE.match(self._received):
            self._received = self._received[line.end() :]
            if line[1].startswith(b"++"):
                replies += self._command(line[1][2:].decode("latin-1"))
            elif line[1]:
                replies += self._pass_on(line[1])
        return replies

    @property
    def _addressed(self) -> _Device | None:
        return self._devices.get(self.settings["addr"]) if self.settings["mode"] else None

    def _pass_on(self, line: bytes) -> bytes:
        """An ESC is dropped and keeps the next byte; a bare + is dropped."""
        message = re.sub(rb"\x1b(.)|\+", rb"\1", line, flags=re.DOTALL)
        if device := self._addressed:
            device.listen(message + _EOS[self.settings["eos"]])
        return self._read() if self.settings["auto"] else b""

    def _read(self) -> bytes:
        device = self._addressed
        reply = device.talk(self.settings["read_tmo_ms"] / 1000) if device else b""
        if reply and self.settings["eot_enable"]:
            return reply + bytes([self.settings["eot_char"]])
        return reply

    def _command(self, line: str) -> bytes:
        name, _, argument = line.strip().partition(" ")
        if name == "read":
            return self._read()
        if name == "clr":
            if device := self._addressed:
                device.clear()
            return b""
        if name in _RANGES and not argument:
            return f"{self.settings[name]}\r\n".encode()
        if argument.isdecimal() and int(argument) in _RANGES.get(name, ()):
            self.settings[name] = int(argument)
            return b""
        return b"Unrecognized command\r\n"

    def close(self) -> None:
        for device in self._devices.values():
            device.close()
