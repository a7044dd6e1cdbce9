"""What all positioner controllers share."""

import time
from typing import ClassVar

from labtem_drivers.link import Driver
from labtem_drivers.roles import AxisError

_LEAST_PROGRESS_DEG = 0.05


class PolledPositioner(Driver):
    """A controller gives `start`, `status` and `stop`."""

    loses_position: ClassVar[bool] = False

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        raise NotImplementedError

    def status(self, axis: str) -> tuple[bool, float]:
        """Whether the axis claims to be moving, and its angle."""
        raise NotImplementedError

    def angle(self, axis: str) -> float:
        return self.status(axis)[1]

    def find_zero(self, home: bool, allow_s: float) -> None:
        """Controllers with absolute encoders have nothing to find."""

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        """Arrival is standing still at the target: a busy flag alone also clears before a start."""
        if axis not in self.capabilities.channels:
            raise AxisError(f"it has no axis {axis!r}")
        # Where and when the axis was last seen to make progress.
        progress_deg = self.angle(axis)
        expected_s = abs(angle_deg - progress_deg) / speed_deg_s
        self.start(axis, angle_deg, speed_deg_s)
        progress_at = time.monotonic()
        # A stall shows sooner, as no progress; this bound only catches an axis that hunts.
        for _ in self.polls(4 * expected_s + self.timeout_s, "the move"):
            moving, found_deg = self.status(axis)
            if not moving and abs(found_deg - angle_deg) <= tolerance_deg:
                break
            if abs(found_deg - progress_deg) > _LEAST_PROGRESS_DEG:
                progress_deg, progress_at = found_deg, time.monotonic()
            elif time.monotonic() - progress_at > self.timeout_s:
                what = "stalled" if moving else "stopped"
                raise AxisError(
                    f"axis {axis} {what} at {found_deg:g}° on its way to {angle_deg:g}°"
                )
        return found_deg
