"""Time, motors, and the EUT's place in the cell."""

import time
from collections.abc import Callable

import numpy as np

from labtem_sim.spec import Motor


class Clock:
    """Scales waits, and adds up how long real instruments would have been busy.

    `now_s` is the world's own time. It passes only as things are done, whatever the scale.
    """

    def __init__(self, scale: float) -> None:
        self.scale = scale
        self.busy_s = self.now_s = 0.0
        self.before_passing: Callable[[float], None] | None = None

    def let_pass(self, seconds: float) -> None:
        """Time in which no instrument is busy, and for which nothing waits here."""
        if self.before_passing:
            self.before_passing(seconds)
        self.now_s += seconds

    def begin(self, seconds: float) -> float:
        """Start something that takes this long, and return when it ends."""
        self.busy_s += seconds
        self.let_pass(seconds)
        return time.monotonic() + seconds * self.scale

    def wait_until(self, end: float) -> None:
        if (left := end - time.monotonic()) > 0:
            time.sleep(left)


def about(axis: str, angle_deg: float) -> np.ndarray:
    """A right-handed turn about x, y, z, or the diagonal 'd'."""
    if axis == "d":
        # Rodrigues' formula for the axis (1, 1, 1)/√3 gives a circulant matrix.
        same, ahead, behind = (1 + 2 * np.cos(np.radians(angle_deg - 120 * n)) for n in range(3))
        return np.array([[same, behind, ahead], [ahead, same, behind], [behind, ahead, same]]) / 3
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    matrices = {
        "x": [[1, 0, 0], [0, cos, -sin], [0, sin, cos]],
        "y": [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]],
        "z": [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]],
    }
    return np.array(matrices[axis])


class Axis:
    """Angles are the controller's. At time scale 0 a move still needs one look to be seen busy."""

    def __init__(self, motor: Motor, clock: Clock) -> None:
        self.motor, self._clock = motor, clock
        self._from_deg = self._to_deg = 0.0
        self._starts_at = self._ends_at = 0.0
        self._awaits_look = False
        self.stalled = False
        self.travel_deg = (-np.inf, np.inf)
        self.continuous = self.mast = False
        self.zero = 0.0  # where a controller that counts steps takes zero to be

    @property
    def angle(self) -> float:
        if self._awaits_look:
            return (self._from_deg + self._to_deg) / 2
        now = time.monotonic()
        done = (
            1.0
            if now >= self._ends_at
            else (now - self._starts_at) / (self._ends_at - self._starts_at)
        )
        return self._from_deg + done * (self._to_deg - self._from_deg)

    @property
    def shown_deg(self) -> float:
        """A continuous table does not count its turns."""
        return self.angle % 360 if self.continuous else self.angle

    @property
    def moving(self) -> bool:
        return self.stalled or self._awaits_look or time.monotonic() < self._ends_at

    def look(self) -> bool:
        """Whether it is moving, as a status query sees it."""
        moving = self.moving
        self._awaits_look = False
        return moving

    def go(self, target: float, speed_deg_s: float | None = None) -> None:
        self._from_deg, self._to_deg = self.angle, target
        duration_s = abs(target - self._from_deg) / (speed_deg_s or self.motor.speed_deg_s)
        self._starts_at = time.monotonic()
        self._ends_at = self._clock.begin(duration_s)
        self._awaits_look = self._clock.scale == 0

    def finish(self) -> None:
        self._awaits_look = False
        self._clock.wait_until(self._ends_at)

    def turn_by_hand_to(self, angle: float) -> None:
        """No steps are sent, so the controller's count does not change."""
        self.zero += angle - self.angle
        self.halt_at(angle)

    def halt_at(self, angle: float) -> None:
        self._from_deg = self._to_deg = angle
        self._ends_at = 0.0
        self._awaits_look = self.stalled = False


class Stage:
    """The turntable carries the tilt axis, which carries the rotator, which carries the EUT."""

    def __init__(self, motors: tuple[Motor, ...], clock: Clock) -> None:
        self.axes = {motor.name: Axis(motor, clock) for motor in motors}
        self._by_hand = np.eye(3)

    def _turn(self, name: str, axis: str) -> np.ndarray:
        found = self.axes.get(name)
        return about(axis, found.angle * found.motor.sense if found else 0)

    @property
    def table(self) -> np.ndarray:
        return self._turn("turntable", "y")

    @property
    def rotation(self) -> np.ndarray:
        return self.table @ self._turn("tilt", "z") @ self._turn("rotator", "d") @ self._by_hand

    def place(self, rotation: np.ndarray) -> None:
        """A person sets the EUT against the cell, wherever the motors happen to stand."""
        self._by_hand = np.eye(3)
        self._by_hand = self.rotation.T @ rotation
