"""Simulated SCPI multimeters."""

from typing import ClassVar

from labtem_sim.twin import Reply, ScpiTwin, Setting, command

_READING_S = 0.02  # one cycle of the mains
_OVER_RANGE = 9.9e37
_FUNCTIONS = ("VOLT:DC", "VOLT:AC", "CURR:DC", "CURR:AC", "RES", "FREQ")
_NULL, _SCALE = 0.7, 2.0  # the values that the last user entered


class Multimeter(ScpiTwin):
    """As the voltmeter it reads the septum; as the monitor, a 5 V output that sags when upset."""

    identity = "Keysight Technologies,34461A,{serial},A.03.01"
    settings: ClassVar = {
        "CALC:SCAL:STAT": Setting("scaling", False, left=(True,)),
        **{f"{f}:NULL:STAT": Setting(f"null {f}", False, left=(True,)) for f in _FUNCTIONS},
    }

    @command(r"MEAS:(VOLT:[AD]C|CURR:[AD]C|RES|FREQ)\?")
    def measure(self, function: str) -> Reply:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        if self.role == "voltmeter":
            volts = self.transmitter.volts()
        elif self.transmitter.eut_upset():
            volts = self.world.spec.transmit.upset_reading
        else:
            volts = 5 if self.world.eut_on else 0
        if self.state[f"null {function}"]:
            volts -= _NULL
        if self.state["scaling"] and abs(volts) < _OVER_RANGE:
            volts *= _SCALE
        scatter = 1 + 1e-4 * self.world.random.normal()
        shown = volts if abs(volts) >= _OVER_RANGE else volts * scatter
        return self.deliver(f"{shown:+.8E}\n".encode())
