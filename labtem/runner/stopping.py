"""Ctrl-C for work that goes on in a thread, which no signal reaches."""

import threading
import time

from labtem.errors import Interrupted


class StopRequest:
    """Any thread may `request`. The working one then meets `Interrupted`, once, as with a signal.

    It is met in a wait, and before anything is sent to an instrument.
    """

    def __init__(self) -> None:
        self.reason = ""
        self._requested = threading.Event()
        self._shielded = False

    @property
    def pending(self) -> bool:
        return self._requested.is_set() and not self._shielded

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason
        self._requested.set()

    def check(self) -> None:
        if self.pending:
            self._shielded = True
            raise Interrupted(self.reason)

    def sleep(self, seconds: float) -> None:
        if threading.current_thread() is threading.main_thread():
            time.sleep(seconds)  # on Windows, Ctrl-C ends this but no wait for an event
        elif seconds > 0:
            self._requested.wait(seconds)
        self.check()

    def shield(self) -> None:
        """Nothing may cut short the making safe that follows."""
        self._shielded = True
