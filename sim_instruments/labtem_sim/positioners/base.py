"""What all simulated positioner controllers share."""

from typing import Any

from labtem_sim.motion import Axis
from labtem_sim.spec import Motor
from labtem_sim.twin import Twin

ANGLE = r"(-?\d+\.?\d*)"


class Controller(Twin):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        axes = self.world.stage.axes.values()
        self._axes = {axis.motor.axis: axis for axis in axes if axis.motor.instrument == self.role}

    def axis(self, name: str) -> Axis:
        """An axis that the bench does not use turns nothing."""
        if name not in self._axes:
            self._axes[name] = Axis(Motor("", self.role, name), self.world.clock)
        return self._axes[name]

    def go(self, axis: Axis, target: float, speed_deg_s: float | None = None) -> bool:
        """Start a move; False if the controller resets on the way."""
        world = self.world
        if abs(target - axis.angle) > 1e-6:
            world.counts["move"] += 1
            stall = world.strikes("stall", "move")
            reset = world.strikes("controller-reset", "move")
            if stall or reset:
                axis.halt_at((axis.angle + target) / 2)
                axis.stalled = stall
                return not reset
        axis.go(target, speed_deg_s)
        return True
