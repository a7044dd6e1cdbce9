"""What all simulated power meters share."""

from labtem_sim.twin import ScpiTwin

_READING_S = 0.05


class Meter(ScpiTwin):
    def read_w(self, channel: str) -> float:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        watts = self.transmitter.sensor_w(self.world.wiring.sensors.get((self.role, channel)))
        return watts * 0.1 if self.spoilt() else watts
