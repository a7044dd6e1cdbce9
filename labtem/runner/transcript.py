"""The log of all that is said to the instruments, and by them."""

import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO


@lru_cache(maxsize=1)
def _utc(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second))


class Transcript:
    """Every command and reply. It never raises: a full disk must not keep RF on."""

    def __init__(self, path: Path | None) -> None:
        self._stream: IO[str] | None = None
        with suppress(OSError):
            self._stream = path.open("a", buffering=1, encoding="ascii") if path else None

    def write(self, role: str, direction: str, text: str) -> None:
        if self._stream:
            second, milliseconds = divmod(int(time.time() * 1000), 1000)
            stamp = f"{_utc(second)}.{milliseconds:03d}Z"
            with suppress(OSError):
                self._stream.write(f"{stamp} {role} {direction} {ascii(text[:500])[1:-1]}\n")

    def close(self) -> None:
        if self._stream:
            with suppress(OSError):
                self._stream.close()
