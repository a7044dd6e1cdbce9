"""Whether a trace is that of the sweep which was just asked for."""

import hashlib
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


def _is_noisy(level_dbm: NDArray[Any]) -> bool:
    steps_db = np.diff(level_dbm)
    turns = np.count_nonzero(np.diff(np.sign(steps_db[steps_db != 0])))
    return bool(turns >= max(_FEWEST_TURNS, len(level_dbm) / 20))


class SeenTraces:
    """Noise never repeats. A smooth trace may, but a lopsided one not at another frequency."""

    def __init__(self) -> None:
        self._starts_hz: dict[bytes, float] = {}  # by the digest of a trace

    def refuse_repeat(self, level_dbm: NDArray[Any], start_hz: float) -> None:
        digest = hashlib.sha256(level_dbm.tobytes()).digest()
        if digest not in self._starts_hz:
            self._starts_hz[digest] = start_hz
            return
        is_retuned = self._starts_hz[digest] != start_hz
        is_lopsided = not np.allclose(level_dbm, level_dbm[::-1], rtol=0, atol=1e-4)
        is_detailed = len(np.unique(level_dbm)) > len(level_dbm) / 2
        if _is_noisy(level_dbm) or (is_retuned and is_lopsided and is_detailed):
            raise DriverError("the trace is stale: even its noise equals that of an earlier one")
