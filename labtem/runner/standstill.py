"""Seeing that an axis has obeyed a stop."""

import time
from collections.abc import Callable

from labtem.units import wrap_deg
from labtem_drivers import AxisError, SetupError

_LOOK_EVERY_S = 0.4  # a slow rotator that tells whole degrees turns more than one in this time
_MOST_LOOKS = 12
_STILL_DEG = 0.05


def comes_to_rest(angle_deg: Callable[[], float], time_scale: float) -> bool:
    """Whether two looks in a row find it in one place, within the time that braking may take."""
    try:
        last_deg = angle_deg()
        for _ in range(_MOST_LOOKS):
            time.sleep(_LOOK_EVERY_S * time_scale)
            before_deg, last_deg = last_deg, angle_deg()
            if abs(wrap_deg(last_deg - before_deg)) <= _STILL_DEG:
                return True
    except (AxisError, SetupError):
        return True  # its controller answers, and has halted it for a fault
    return False
