"""Simulated SCPI multimeters."""

from labtem_sim.twin import Reply, ScpiTwin, command

_READING_S = 0.02  # one cycle of the mains
_OVER_RANGE = 9.9e37


class Multimeter(ScpiTwin):
    """As the voltmeter it reads the septum; as the monitor, a 5 V output that sags when upset."""

    identity = "Keysight Technologies,34461A,{serial},A.03.01"

    @command(r"MEAS:(?:VOLT:[AD]C|CURR:[AD]C|RES|FREQ)\?")
    def measure(self) -> Reply:
        self.world.clock.let_pass(_READING_S)
        if self.role == "voltmeter":
            volts = self.transmitter.volts()
        elif self.transmitter.eut_upset():
            volts = self.world.spec.transmit.upset_reading
        else:
            volts = 5 if self.world.eut_on else 0
        scatter = 1 + 1e-4 * self.world.random.normal()
        shown = volts if abs(volts) >= _OVER_RANGE else volts * scatter
        return self.deliver(f"{shown:+.8E}\n".encode())
