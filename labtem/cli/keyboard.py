"""Lines and keys from the terminal, on POSIX and on Windows."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from labtem.errors import Interrupted

_POLL_S = 0.02


def read_line() -> str:
    try:
        line = sys.stdin.readline()
    except (OSError, UnicodeDecodeError):
        line = ""
    if not line:
        raise Interrupted("the terminal closed")
    return line.strip()


def enter_within(seconds: float, seen: Callable[[], None] = lambda: None) -> bool:
    """Whether Enter has been pressed, or is within this time. No other key holds this up.

    `seen` is called before the key is taken, so that a stop just then cannot lose it.
    """
    end = time.monotonic() + seconds
    while not _take_enter(seen):
        if time.monotonic() >= end:
            return False
        time.sleep(_POLL_S)
    return True


if sys.platform == "win32":
    import msvcrt

    def _take_enter(seen: Callable[[], None]) -> bool:
        while msvcrt.kbhit():
            if msvcrt.getwch() in "\r\n":
                seen()  # Windows cannot show a key without taking it
                return True
        return False

    def drop_typed() -> None:
        while msvcrt.kbhit():
            msvcrt.getwch()

    @contextmanager
    def keeping_typed() -> Iterator[None]:
        yield

else:
    import fcntl
    import select
    import termios

    def _take_enter(seen: Callable[[], None]) -> bool:
        # A terminal hands over nothing until a line is whole.
        if not select.select([sys.stdin], [], [], 0)[0]:
            return False
        with suppress(OSError):  # a closed terminal is ready too, but holds no bytes
            if any(fcntl.ioctl(sys.stdin, termios.FIONREAD, bytes(4))):
                seen()
        read_line()
        return True

    @contextmanager
    def keeping_typed() -> Iterator[None]:
        """Left to itself, a terminal throws away at Ctrl-C what has not been read."""
        with ExitStack() as stack:
            with suppress(termios.error, OSError):
                before = termios.tcgetattr(sys.stdin)
                stack.callback(_set_modes, before)
                _set_modes([*before[:3], before[3] | termios.NOFLSH, *before[4:]])
            yield

    def _set_modes(modes: list[Any]) -> None:
        with suppress(termios.error):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)

    def drop_typed() -> None:
        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
