"""What all amplifiers share."""

import time
from collections.abc import Callable
from functools import cached_property

from labtem_drivers.driver import Driver

_POLL_S = 0.05


class PolledAmplifier(Driver):
    """`start_s` and `stop_s` are how long, over the timeout, it may take to switch."""

    start_s, stop_s = 10.0, 2.0

    @cached_property
    def _nameplate(self) -> str:
        return self.identify().upper()

    def _comes_true(self, condition: Callable[[], bool], within_s: float) -> bool:
        """Unlike with `polls`, a state that never comes is told apart from a fault of the link."""
        ends_at = time.monotonic() + within_s
        while not condition():
            if time.monotonic() >= ends_at:
                return False
            time.sleep(_POLL_S)
        return True
