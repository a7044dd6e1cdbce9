"""Telling a new trace from the last one handed back again."""

from collections import deque
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.roles import DriverError, Trace

_LEAST_POINTS = 10
_ROUNDING = 1e-5  # of a value that is sent with six digits
_ROUGH = 1.5  # white noise grows 1.87 times from its third difference to its fourth


class Freshness:
    """Data with no noise in them may truly repeat, so a repeat alone proves nothing."""

    def __init__(self) -> None:
        self._recent: deque[Trace] = deque(maxlen=3)

    def confirm(self, trace: Trace) -> Trace:
        repeats = self._recent and np.array_equal(trace.values, self._recent[-1].values)
        if repeats and (_is_noisy(trace.values) or self._should_differ(trace)):
            raise DriverError("it handed back its last trace again, so it has not swept")
        self._recent.append(trace)
        return trace

    def _should_differ(self, trace: Trace) -> bool:
        """Whether it was retuned, and each of the readings before did differ."""
        retuned = not np.array_equal(trace.frequency_hz, self._recent[-1].frequency_hz)
        changes = [not np.array_equal(a.values, b.values) for a, b in pairwise(self._recent)]
        return retuned and changes == [True, True]


def _is_noisy(values: NDArray[Any]) -> bool:
    if len(values) < _LEAST_POINTS:
        return False
    size, third, fourth = (np.median(abs(np.diff(values, order))) for order in (0, 3, 4))
    return bool(fourth > _ROUGH * third and fourth > _ROUNDING * size)
