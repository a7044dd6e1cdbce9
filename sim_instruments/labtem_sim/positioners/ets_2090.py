"""Simulated ETS-Lindgren 2090 controllers."""

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command

_STALLED_BIT = 1 << 2
_BAD_COMMAND_BIT = 1 << 9


class Ets2090(Controller):
    """Decimals count only after N2, *OPC? never waits, and an unread error blocks motion."""

    _decimals, _errors = False, 0

    def unknown(self, line: str) -> Reply:
        self._errors |= _BAD_COMMAND_BIT
        return None

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return "EMCO,2090-TT,SIMULATED,REV 3.12"

    @command("N2")
    def use_decimals(self) -> Reply:
        self._decimals = True
        return None

    @command("CP")
    def position(self) -> Reply:
        angle = self.axis("1").angle
        return f"{angle:.1f}" if self._decimals else f"{angle:.0f}"

    @command(r"\*OPC\?")
    def complete(self) -> Reply:
        return "0" if self.axis("1").look() else "1"

    @command(r"ERR\?")
    def read_errors(self) -> Reply:
        errors, self._errors = self._errors, 0
        if self.axis("1").stalled:
            errors |= _STALLED_BIT
        return str(errors)

    @command("ST")
    def stop(self) -> Reply:
        axis = self.axis("1")
        axis.halt_at(axis.angle)
        return None

    @command(f"SK {ANGLE}")
    def seek(self, target: str) -> Reply:
        if not self._errors:
            self.go(self.axis("1"), float(target) if self._decimals else int(float(target)))
        return None
