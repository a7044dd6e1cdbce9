"""Simulated ETS-Lindgren EMCenter controllers."""

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command


class EtsEmCenter(Controller):
    """Every command starts with its slot and axis, and every setter answers."""

    serial = True

    def unknown(self, line: str) -> Reply:
        return "ETS-Lindgren,EMCenter,SIMULATED,4.1" if line == "*IDN?" else "ERROR 1"

    @command(rf"([1-7][AB])(ST|SK([PN]) {ANGLE})")
    def set(self, name: str, _: str, direction: str | None, target: str | None) -> Reply:
        axis = self.axis(name)
        if target is None:
            axis.halt_at(axis.angle)
        elif (float(target) - axis.angle) * (1 if direction == "P" else -1) >= 0:
            self.go(axis, float(target))
        return "OK"

    @command(r"([1-7][AB])(CP|\*OPC|ERR)\?")
    def query(self, name: str, what: str) -> Reply:
        axis = self.axis(name)
        if what == "CP":
            return f"{axis.angle:.1f}"
        return str(axis.stalled << 2 if what == "ERR" else int(not axis.look()))
