"""Whether a trace is that of the sweep which was just asked for."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.roles import DriverError

_FAR_SOONER = 0.2  # of the sweep time
_SHORTEST_TIMED_S = 0.05  # the link's own delays hide a shorter sweep
_FEWEST_TURNS = 4


def wait_out(expected_s: float, elapsed_s: float) -> None:
    """Refuse a sweep that ended far too soon, and give any other its whole time."""
    if expected_s >= _SHORTEST_TIMED_S and elapsed_s < _FAR_SOONER * expected_s:
        raise DriverError(
            f"a sweep of {expected_s:.3g} s ended after {elapsed_s:.3g} s, so its trace is stale"
        )
    if elapsed_s < expected_s:
        time.sleep(expected_s - elapsed_s)


def refuse_repeat(level_dbm: NDArray[Any], last_dbm: NDArray[Any] | None) -> None:
    """Noise never repeats. A flat or smooth trace may, so it must turn up and down to count."""
    if last_dbm is None or not np.array_equal(level_dbm, last_dbm):
        return
    steps_db = np.diff(level_dbm)
    turns = np.count_nonzero(np.diff(np.sign(steps_db[steps_db != 0])))
    if turns >= max(_FEWEST_TURNS, len(level_dbm) / 20):
        raise DriverError("the trace is stale: even its noise equals that of the last one")
