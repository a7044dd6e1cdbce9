"""The motors of a connected bench: where each stands, and moving and stopping them."""

from functools import partial
from typing import TYPE_CHECKING, Any

from labtem.config.bench import Axis
from labtem.errors import BenchFault, Interrupted
from labtem.runner.positioning import controller_angle, is_same_place
from labtem.runner.standstill import comes_to_rest
from labtem_drivers import DriverError, SetupError

if TYPE_CHECKING:
    from labtem.runner.live_bench import LiveBench


class Axes:
    def __init__(self, live: "LiveBench", time_scale: float) -> None:
        self._live, self._motors, self._time_scale = live, live.bench.motors, time_scale
        self.angles_deg: dict[str, float] = {}  # as the controllers last confirmed them
        self.turning: Axis | None = None  # the axis of a move that has not been seen to end
        self._zeroed: set[str] = set()

    def forget(self, role: str) -> None:
        """A controller whose link is opened anew may have reset."""
        self._zeroed.discard(role)
        self.angles_deg = {
            name: angle
            for name, angle in self.angles_deg.items()
            if self._motors[name].instrument != role
        }

    def describe_to(self, role: str) -> None:
        """Tell a controller that counts steps what its settings must allow, and where home is."""
        describe_axis = getattr(self._live[role], "describe_axis", None)
        for name, axis in self._motors.items():
            if axis.instrument != role or not getattr(self._live[role], "loses_position", False):
                continue
            home_deg = None if self._live.preflight.unhomed(role) else axis.home_angle
            if describe_axis:
                describe_axis(axis.axis, axis.min, axis.max, home_deg)
            elif home_deg:
                raise SetupError(
                    "its driver has no `describe_axis`, so it takes the end of homing for zero; "
                    f"remove axes.{name}.home_angle"
                )

    def move(self, angles_deg: dict[str, float]) -> None:
        """Axes that are not named go to zero."""
        if lacking := angles_deg.keys() - self._motors.keys():
            raise BenchFault(f"the bench has no axis called {min(lacking)}")
        for name, axis in self._motors.items():
            target = controller_angle(self._live.preflight.motor(name), angles_deg.get(name, 0))
            if target is None:
                raise BenchFault(
                    f"{angles_deg.get(name, 0):g}° is outside the travel of the {name}"
                )
            self.find_zero(axis.instrument)
            controller, last = self._live[axis.instrument], self.angles_deg.pop(name, None)
            if last is None or not is_same_place(axis, last, target):
                reached = self._turn(name, axis, target)
            elif not is_same_place(axis, reached := controller.angle(axis.axis), target):
                raise BenchFault(f"the {name} moved by itself, from {target:g}° to {reached:g}°")
            self.angles_deg[name] = reached

    def _turn(self, name: str, axis: Axis, target_deg: float) -> float:
        """A lab's own driver may leave it to its caller to see where the axis has stopped."""
        controller, self.turning = self._live[axis.instrument], axis
        reached_deg: float | None = controller.move(
            axis.axis, target_deg, axis.speed, axis.tolerance
        )
        if reached_deg is None:
            reached_deg = float(controller.angle(axis.axis))
        if not is_same_place(axis, reached_deg, target_deg):
            raise BenchFault(f"the {name} was sent to {target_deg:g}°, but is at {reached_deg:g}°")
        self.turning = None
        return reached_deg

    def find_zero(self, role: str) -> None:
        if role in self._zeroed or not self._live[role].loses_position:
            return
        by_hand = self._live.preflight.unhomed(role)
        if by_hand:
            self._live.rf_off()
            text = f"The {role} has reset. Set each of its axes to the zero mark by hand."
            if self._live.operator.do([text], can_repeat=False) == "pause":
                raise Interrupted("paused")
        travel_s = sum((a.max - a.min) / a.speed for a in self._motors.values())
        self._live[role].find_zero(not by_hand, travel_s)
        self._zeroed.add(role)

    def stop(self, role: str, driver: Any) -> None:
        for axis in self._motors.values():
            if axis.instrument == role:
                driver.stop(axis.axis)

    def confirm_stop(self, axis: Axis) -> None:
        """A stop is not answered, and may have gone into a dead link. Opening sends another."""
        role = axis.instrument
        if self._live[role].loses_position:  # opening it would reset it, and cut its braking short
            return
        self._live.open(role)
        if not comes_to_rest(partial(self._live[role].angle, axis.axis), self._time_scale):
            raise DriverError("it goes on turning")
