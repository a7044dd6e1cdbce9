"""Simulated ETS-Lindgren EMCenter controllers."""

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command

_STALLED_BIT = 1 << 2


class EtsEmCenter(Controller):
    """Every command starts with its slot and axis, and every setter answers."""

    serial = True

    def unknown(self, line: str) -> Reply:
        return "ETS-Lindgren,EMCenter,SIMULATED,4.1" if line == "*IDN?" else "ERROR 1"

    @command("([1-7][AB])ST")
    def stop(self, name: str) -> Reply:
        axis = self.axis(name)
        axis.halt_at(axis.angle)
        return "OK"

    @command(rf"([1-7][AB])SK([PN]) {ANGLE}")
    def seek(self, name: str, direction: str, target: str) -> Reply:
        """A target that lies the other way is acknowledged, but nothing moves."""
        axis, target_deg = self.axis(name), float(target)
        lies_ahead = target_deg >= axis.angle if direction == "P" else target_deg <= axis.angle
        if lies_ahead:
            self.go(axis, target_deg)
        return "OK"

    @command(r"([1-7][AB])CP\?")
    def position(self, name: str) -> Reply:
        return f"{self.axis(name).angle:.1f}"

    @command(r"([1-7][AB])\*OPC\?")
    def complete(self, name: str) -> Reply:
        return "0" if self.axis(name).look() else "1"

    @command(r"([1-7][AB])ERR\?")
    def read_errors(self, name: str) -> Reply:
        return str(_STALLED_BIT if self.axis(name).stalled else 0)
