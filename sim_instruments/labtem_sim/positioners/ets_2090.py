"""Simulated ETS-Lindgren 2090 controllers."""

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command


class Ets2090(Controller):
    """Decimals count only after N2, *OPC? never waits, and an unread error blocks motion."""

    _decimals, _errors = False, 0

    def unknown(self, line: str) -> Reply:
        self._errors |= 1 << 9
        return None

    @command(r"(\*IDN\?|N2|ST|CP|\*OPC\?|ERR\?)")
    def simple(self, word: str) -> Reply:
        axis = self.axis("1")
        match word:
            case "*IDN?":
                return "EMCO,2090-TT,SIMULATED,REV 3.12"
            case "CP":
                return f"{axis.angle:.{int(self._decimals)}f}"
            case "*OPC?":
                return str(int(not axis.look()))
            case "ERR?":
                errors, self._errors = self._errors | axis.stalled << 2, 0
                return str(errors)
            case "N2":
                self._decimals = True
            case _:
                axis.halt_at(axis.angle)
        return None

    @command(f"SK {ANGLE}")
    def seek(self, target: str) -> Reply:
        if not self._errors:
            self.go(self.axis("1"), float(target) if self._decimals else int(float(target)))
        return None
