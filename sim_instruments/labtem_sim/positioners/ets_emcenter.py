"""Simulated ETS-Lindgren EMCenter controllers."""

from labtem_sim.positioners.base import ANGLE, AbsoluteController
from labtem_sim.spec import Drive
from labtem_sim.twin import Reply, command

_STALLED_BIT = 1 << 2
_AXIS = "([1-7][AB]):"


class EtsEmCenter(AbsoluteController):
    """A command starts with its slot, axis and a colon, and ends in CR. Every setter answers."""

    serial = True
    line_end = b"\r"
    shipped = Drive(clockwise=True, speed_deg_s=12, travel_deg=(-180, 360))
    left_travels_deg = ((-180, 360), (0, 360))
    can_be_continuous = True

    def unknown(self, line: str) -> Reply:
        return "ETS-Lindgren,EMCenter,SIMULATED,4.1" if line == "*IDN?" else "ERROR 1"

    @command(rf"{_AXIS}\*IDN\?")
    def identify_card(self, _: str) -> Reply:
        return "ETS-Lindgren, EMControl 7006-001, 2.10.3"

    @command(rf"{_AXIS}CR\?")
    def rotation_mode(self, name: str) -> Reply:
        return "1" if self.axis(name).continuous else "0"

    @command(f"{_AXIS}ST")
    def stop(self, name: str) -> Reply:
        self.halt(name)
        return "OK"

    @command(rf"{_AXIS}SK([PN]?) {ANGLE}")
    def seek(self, name: str, direction: str, target: str) -> Reply:
        """Told a direction, a continuous table goes round, and any other may stay where it is."""
        axis, target_deg = self.axis(name), float(target)
        if not self.allows(axis, target_deg):
            return "ERROR 3"
        sign = 1 if direction == "P" else -1
        ahead_deg = sign * (target_deg - axis.angle)
        if not direction:
            self.turn_to(axis, target_deg)
        elif axis.continuous:
            self.go(axis, axis.angle + sign * (ahead_deg % 360))
        elif ahead_deg >= 0:
            self.go(axis, target_deg)
        return "OK"

    @command(rf"{_AXIS}CP\?")
    def position(self, name: str) -> Reply:
        axis = self.axis(name)
        return f"{axis.shown_deg:.1f} {'CM' if axis.mast else 'DEGREES'}"

    @command(rf"{_AXIS}([CW])L\?")
    def limit(self, name: str, which: str) -> Reply:
        lowest, highest = self.axis(name).travel_deg
        return f"{highest if which == 'W' else lowest:.1f}"

    @command(rf"{_AXIS}\*OPC\?")
    def complete(self, name: str) -> Reply:
        return "0" if self.axis(name).look() else "1"

    @command(rf"{_AXIS}ERR\?")
    def read_errors(self, name: str) -> Reply:
        return str(_STALLED_BIT if self.axis(name).stalled else 0)
