"""What all positioner controllers share."""

import time
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.roles import AxisError

_LEAST_PROGRESS_DEG = 0.05
_SLOW_TABLE_DEG_S = 3.0  # most controllers keep a speed of their own, whatever the bench says


class PolledPositioner(Driver):
    """A controller gives `start`, `status` and `stop`."""

    loses_position: ClassVar[bool] = False
    modulo_360: ClassVar[bool] = False  # whether it may show 359.9° beside 0°, or 270° for −90°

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

        def is_at_target(found_deg: float) -> bool:
            off_deg = found_deg - angle_deg
            if self.modulo_360:
                off_deg = (off_deg + 180) % 360 - 180
            return abs(off_deg) <= tolerance_deg

        found_deg = self.angle(axis)
        # Sent off from here, a table could make a whole turn after it was taken to have arrived.
        if self.modulo_360 and is_at_target(found_deg) and not self.status(axis)[0]:
            return found_deg
        expected_s = abs(angle_deg - found_deg) / min(speed_deg_s, _SLOW_TABLE_DEG_S)
        self.start(axis, angle_deg, speed_deg_s)
        # Where and when the axis was last seen to make progress.
        progress_deg, progress_at = found_deg, time.monotonic()
        # A stall shows sooner, as no progress; this bound only catches an axis that hunts.
        for _ in self.polls(4 * expected_s + self.timeout_s, "the move"):
            last_deg = found_deg
            moving, found_deg = self.status(axis)
            # A busy flag can rise late, so a place whole turns off might only be passed through.
            may_be_passing = abs(found_deg - angle_deg) > 180 and found_deg != last_deg
            if not moving and is_at_target(found_deg) and not may_be_passing:
                break
            if abs(found_deg - progress_deg) > _LEAST_PROGRESS_DEG:
                progress_deg, progress_at = found_deg, time.monotonic()
            elif time.monotonic() - progress_at > self.timeout_s:
                what = "stalled" if moving else "stopped"
                raise AxisError(
                    f"axis {axis} {what} at {found_deg:g}° on its way to {angle_deg:g}°"
                )
        return found_deg
