"""Signals, locks and the transcript: what surrounds a connection to a bench."""

import hashlib
import os
import re
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Self

from filelock import FileLock, Timeout

from labtem.errors import BenchFault, InputError, Interrupted

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


class Signals:
    """The first signal to stop raises `Interrupted`. Later ones, and any after `shield`, do not."""

    def __enter__(self) -> Self:
        self._shielded = False
        self._before: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            for number in filter(None, (getattr(signal, name, None) for name in _STOP_SIGNALS)):
                # Under nohup the hang-up stays ignored.
                if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
                    self._before[number] = signal.signal(number, self._stop)
        return self

    def _stop(self, number: int, _: object) -> None:
        if not self._shielded:
            self._shielded = True
            raise Interrupted(f"stopped by {signal.Signals(number).name}")

    def shield(self) -> None:
        self._shielded = True

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)


def instrument_lock(address: str) -> Path:
    """One lock file for all the ways to write an instrument's address."""
    name = re.sub(r"^(tcpip|gpib|usb)0::", r"\1::", address.lower()).removesuffix("::instr")
    name = name.replace("::localhost::", "::127.0.0.1::")
    host = re.match(r"tcpip\d*::([^:]+)", name)
    # One LAN instrument answers on several ports; on loopback, each port is another instrument.
    name = host[1] if host and not host[1].startswith("127.") else name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:20]
    # Not the user's own temporary folder, which a scheduled job would not share.
    return Path(os.environ.get("PUBLIC", "/tmp"), f".labtem-{digest}.lock")


@contextmanager
def holding(locks: dict[Path, str]) -> Iterator[None]:
    """Keep out every other labtem on this computer. A killed process holds nothing.

    `locks` maps each lock file to what it guards, for the message.
    """
    with ExitStack() as stack:
        for path, what in sorted(locks.items()):
            try:
                stack.enter_context(FileLock(path, 0, 0o666))
            except Timeout:
                raise BenchFault(
                    f"{what} is in use by another labtem; wait for it to end"
                ) from None
            except OSError as error:
                raise InputError(f"cannot write {path}, to lock {what}: {error.strerror}") from None
        yield


class Transcript:
    """Every command and reply. It never raises: a full disk must not keep RF on."""

    def __init__(self, path: Path | None) -> None:
        self._stream: IO[str] | None = None
        with suppress(OSError):
            self._stream = path.open("a", buffering=1, encoding="ascii") if path else None

    def write(self, role: str, direction: str, text: str) -> None:
        if self._stream:
            at = time.time()
            stamp = (
                f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(at))}.{int(at % 1 * 1000):03d}Z"
            )
            with suppress(OSError):
                self._stream.write(f"{stamp} {role} {direction} {ascii(text[:500])[1:-1]}\n")

    def close(self) -> None:
        if self._stream:
            with suppress(OSError):
                self._stream.close()
