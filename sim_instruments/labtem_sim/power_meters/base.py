"""What all simulated power meters share."""

import math
from functools import cached_property

import numpy as np

from labtem_sim.twin import ScpiTwin


def in_unit(watts: float, unit: str) -> float:
    """A power that is not positive has no logarithm, and SCPI's "not a number" stands for it."""
    if unit == "W":
        return watts
    if watts <= 0:
        return 9.91e37
    return 10 * math.log10(watts) + {"DBM": 30, "DBUV": 137}[unit]


class Meter(ScpiTwin):
    @cached_property
    def _sensor_random(self) -> np.random.Generator:
        return self.world.random.spawn(1)[0]

    def arriving_w(self, channel: str) -> float:
        return self.transmitter.sensor_w(self.world.wiring.sensors.get((self.role, channel)))

    def read_w(self, channel: str, seconds: float = 0.05, noise_w: float = 0.0) -> float:
        """`noise_w` is a standard deviation, so a weak power may read as negative."""
        self.world.clock.wait_until(self.world.clock.begin(seconds))
        watts = self.arriving_w(channel) + noise_w * self._sensor_random.normal()
        return watts * 0.1 if self.spoilt() else watts
