"""What all simulated positioner controllers share."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from labtem_sim.motion import Axis
from labtem_sim.spec import Drive, Motor
from labtem_sim.twin import Twin

ANGLE = r"(-?\d+\.?\d*)"


class Controller(Twin):
    """`shipped` is what the maker settles of an axis. The world's `[axes.NAME]` outranks it."""

    shipped: ClassVar[Drive] = Drive()

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        axes = self.world.stage.axes.values()
        self._axes = {axis.motor.axis: axis for axis in axes if axis.motor.instrument == self.role}
        for axis in self._axes.values():
            self._fit(axis)

    def as_shipped(self, name: str) -> Drive:
        return self.shipped

    def stated(self, axis: Axis) -> Drive:
        """What the world file says of this axis."""
        drives = self.world.spec.axes.items()
        return next((drive for name, drive in drives if name == axis.motor.name), Drive())

    def _fit(self, axis: Axis) -> None:
        stated = self.stated(axis).model_dump(exclude_none=True)
        drive = self.as_shipped(axis.motor.axis).model_copy(update=stated)
        if drive.clockwise is not None:
            axis.motor = replace(axis.motor, sense=-1 if drive.clockwise else 1)
        if drive.speed_deg_s:
            axis.motor = replace(axis.motor, speed_deg_s=drive.speed_deg_s)
        axis.travel_deg = drive.travel_deg or axis.travel_deg
        axis.continuous, axis.mast = bool(drive.continuous), drive.mast

    def axis(self, name: str) -> Axis:
        """An axis that the bench does not use turns nothing."""
        if name not in self._axes:
            self._axes[name] = Axis(Motor("", self.role, name), self.world.clock)
            self._fit(self._axes[name])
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


class AbsoluteController(Controller):
    """A controller that knows its angles from power-up, and keeps each axis within its limits."""

    left_travels_deg: ClassVar[tuple[tuple[float, float], ...]] = ()
    can_be_continuous: ClassVar[bool] = False

    def leave_dirty(self, random: np.random.Generator) -> None:
        for axis in self._axes.values():
            stated = self.stated(axis)
            if self.left_travels_deg and not stated.travel_deg:
                travels = self.left_travels_deg
                axis.travel_deg = travels[random.integers(len(travels))]
            if self.can_be_continuous and stated.continuous is None:
                axis.continuous = random.random() < 0.3
            just_short_of_zero = axis.continuous and random.random() < 0.5
            axis.halt_at(-0.1 if just_short_of_zero else round(random.uniform(*axis.travel_deg)))

    def allows(self, axis: Axis, target_deg: float) -> bool:
        lowest, highest = (0, 360) if axis.continuous else axis.travel_deg
        return lowest <= target_deg <= highest

    def turn_to(self, axis: Axis, target_deg: float) -> bool:
        """A continuous table takes the shorter way."""
        if axis.continuous:
            target_deg = axis.angle + (target_deg - axis.angle + 180) % 360 - 180
        return self.go(axis, target_deg)

    def halt(self, *names: str) -> None:
        for axis in map(self.axis, names):
            axis.halt_at(axis.angle)
