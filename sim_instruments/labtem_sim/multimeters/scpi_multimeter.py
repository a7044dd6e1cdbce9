"""Simulated SCPI multimeters."""

from labtem_sim.twin import Reply, ScpiTwin, command


class Multimeter(ScpiTwin):
    """As the voltmeter it reads the septum; as the monitor, a 5 V output that sags when upset."""

    identity = "Keysight Technologies,34461A,{serial},A.03.01"

    @command(r"MEAS:(?:VOLT:[AD]C|CURR:[AD]C|RES|FREQ)\?")
    def measure(self) -> Reply:
        if self.role == "voltmeter":
            volts = self.transmitter.volts()
        else:
            volts = 3 if self.transmitter.eut_upset() else 5
        scatter = 1 + 1e-4 * self.world.random.normal()
        return self.deliver(f"{volts * scatter:+.8E}\n".encode())
