"""The serial port of a simulated EUT."""

from labtem_sim.transmit import Transmitter
from labtem_sim.twin import Reply, Twin
from labtem_sim.world import World

_MOST_LINES = 20  # a port's buffer holds no more of a long wait


class SerialHeartbeat(Twin):
    """Prints "OK" and a count as the world's time passes. Upset, it is silent or prints a line."""

    serial = True
    eight_bit = False  # so it is served on a socket, where what is sent has arrived at once

    def __init__(self, world: World, transmitter: Transmitter, role: str) -> None:
        super().__init__(world, transmitter, role)
        self._beats = 0
        transmitter.after_exposing = self._beat

    def unknown(self, line: str) -> Reply:
        return None

    def _beat(self, until_s: float) -> None:
        spec = self.world.spec.transmit
        before, self._beats = self._beats, int(until_s / spec.heartbeat_s)
        if not self.world.eut_on or "silent-eut" in self.world.faults:
            return
        for count in range(before, self._beats)[-_MOST_LINES:]:
            line = spec.upset_line if self.transmitter.victim.upset else f"OK {count}"
            if line:
                for send in list(self.listeners):
                    send(f"{line}\r\n".encode())
