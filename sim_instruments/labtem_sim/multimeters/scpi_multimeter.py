"""Simulated SCPI multimeters."""

from labtem_sim.twin import Reply, ScpiTwin, command


class Multimeter(ScpiTwin):
    """As the voltmeter it reads the septum; as the monitor, a 5 V output that sags when upset."""

    identity = "Keysight Technologies,34461A,{serial},A.03.01"

    @command(r"MEAS:(?:VOLT:[AD]C|CURR:[AD]C|RES|FREQ)\?")
    def measure(self) -> Reply:
        transmitter = self.transmitter
        value = transmitter.volts() if self.role == "voltmeter" else 5 - 2 * transmitter.eut_upset()
        return self.deliver(f"{value * (1 + 1e-4 * self.world.random.normal()):+.8E}\n".encode())
