"""Lines and keys from the terminal, on POSIX and on Windows."""

import sys
import time
from contextlib import suppress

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


def enter_within(seconds: float) -> bool:
    """Whether Enter has been pressed, or is within this time. No other key holds this up."""
    end = time.monotonic() + seconds
    while not _take_enter():
        if time.monotonic() >= end:
            return False
        time.sleep(_POLL_S)
    return True


if sys.platform == "win32":
    import msvcrt

    def _take_enter() -> bool:
        while msvcrt.kbhit():
            if msvcrt.getwch() in "\r\n":
                return True
        return False

    def drop_typed() -> None:
        while msvcrt.kbhit():
            msvcrt.getwch()

else:
    import select
    import termios

    def _take_enter() -> bool:
        # A terminal hands over nothing until a line is whole.
        if not select.select([sys.stdin], [], [], 0)[0]:
            return False
        read_line()
        return True

    def drop_typed() -> None:
        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
