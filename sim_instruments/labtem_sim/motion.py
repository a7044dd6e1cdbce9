"""Time, motors, and the EUT's place in the cell."""

import time

import numpy as np

from labtem_sim.spec import Motor


class Clock:
    """Scales waits, and adds up how long real instruments would have been busy."""

    def __init__(self, scale: float) -> None:
        self.scale = scale
        self.busy_s = 0.0

    def begin(self, seconds: float) -> float:
        """Start something that takes this long, and return when it ends."""
        self.busy_s += seconds
        return time.monotonic() + seconds * self.scale

    def wait_until(self, end: float) -> None:
        if (left := end - time.monotonic()) > 0:
            time.sleep(left)


def about(axis: str, angle_deg: float) -> np.ndarray:
    """A right-handed turn about x, y, z, or the diagonal 'd'."""
    c, s = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    if axis == "d":
        same, ahead, behind = (1 + 2 * np.cos(np.radians(angle_deg - 120 * n)) for n in range(3))
        return np.array([[same, behind, ahead], [ahead, same, behind], [behind, ahead, same]]) / 3
    return np.array({
        "x": [[1, 0, 0], [0, c, -s], [0, s, c]],
        "y": [[c, 0, s], [0, 1, 0], [-s, 0, c]],
        "z": [[c, -s, 0], [s, c, 0], [0, 0, 1]],
    }[axis])  # fmt: skip


class Axis:
    """Angles are the controller's. At time scale 0 a move still needs one look to be seen busy."""

    def __init__(self, motor: Motor, clock: Clock) -> None:
        self.motor, self._clock = motor, clock
        self._from = self._to = self._start = self._end = 0.0
        self._looks_left = 0
        self.stalled = False
        self.zero = 0.0  # where a controller that counts steps takes zero to be

    @property
    def angle(self) -> float:
        if self._looks_left:
            return (self._from + self._to) / 2
        now = time.monotonic()
        done = 1.0 if now >= self._end else (now - self._start) / (self._end - self._start)
        return self._from + done * (self._to - self._from)

    @property
    def moving(self) -> bool:
        return self.stalled or bool(self._looks_left) or time.monotonic() < self._end

    def look(self) -> bool:
        moving, self._looks_left = self.moving, 0
        return moving

    def go(self, target: float, speed_deg_s: float | None = None) -> None:
        self._from, self._to, self._start = self.angle, target, time.monotonic()
        self._end = self._clock.begin(
            abs(target - self._from) / (speed_deg_s or self.motor.speed_deg_s)
        )
        self._looks_left = int(self._clock.scale == 0)

    def finish(self) -> None:
        self._looks_left = 0
        self._clock.wait_until(self._end)

    def turn_by_hand_to(self, angle: float) -> None:
        """No steps are sent, so the controller's count does not change."""
        self.zero += angle - self.angle
        self.halt_at(angle)

    def halt_at(self, angle: float) -> None:
        self._from = self._to = angle
        self._end, self._looks_left, self.stalled = 0.0, 0, False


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
