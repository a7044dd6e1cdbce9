"""Whether the amplifier amplifies, and what a witness saw of its switching."""

import math

from labtem_sim.world import World

_LOW_DRIVE_DBM = -100.0


class AmplifierState:
    """On a bench that does not control its amplifier, it is always on."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.controlled = "amplifier" in world.wiring.instruments
        self.switched_on = not self.controlled
        self.band_hz = (0.0, math.inf)
        self.starts = self.driven_starts = 0

    @property
    def trouble(self) -> str | None:
        """The fault that has struck. It holds the amplifier in standby."""
        world = self._world
        for fault in ("interlock", "amplifier-fault"):
            if world.counts["reading"] >= world.faults.get(fault, math.inf):
                return fault
        return None

    @property
    def operating(self) -> bool:
        return self.switched_on and not self.trouble

    def amplifies(self, frequency_hz: float) -> bool:
        lowest_hz, highest_hz = self.band_hz
        return self.operating and lowest_hz <= frequency_hz <= highest_hz

    def switch(self, operate: bool) -> None:
        if operate and not self.switched_on:
            self.starts += 1
            drive = self._world.carriers["generator"]
            if drive.on and drive.level_dbm > _LOW_DRIVE_DBM:
                self.driven_starts += 1
        self.switched_on = operate
