"""Turns a signal to stop into an exception, so that the bench is made safe."""

import signal
import threading
from typing import Any, Self

from labtem.errors import Interrupted

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
# A suspended process could not turn RF off, so these stop it too.
_SUSPEND_SIGNALS = ("SIGTSTP", "SIGTTIN", "SIGTTOU")


class Signals:
    """The first signal to stop raises `Interrupted`. Later ones, and any after `shield`, do not."""

    def __init__(self, may_suspend: bool = False) -> None:
        self._names = _STOP_SIGNALS if may_suspend else (*_STOP_SIGNALS, *_SUSPEND_SIGNALS)

    def __enter__(self) -> Self:
        self._shielded = False
        self._before: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            for number in filter(None, (getattr(signal, name, None) for name in self._names)):
                # Under nohup the hang-up stays ignored.
                if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
                    self._before[number] = signal.signal(number, self._stop)
        return self

    def _stop(self, number: int, _: object) -> None:
        name = signal.Signals(number).name
        if name in _SUSPEND_SIGNALS:
            # Else a background job's every try to use the terminal would raise it again.
            signal.signal(number, signal.SIG_IGN)
        if not self._shielded:
            self._shielded = True
            raise Interrupted(f"stopped by {name}")

    def shield(self) -> None:
        self._shielded = True

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)
