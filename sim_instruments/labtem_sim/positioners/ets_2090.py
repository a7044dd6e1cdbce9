"""Simulated ETS-Lindgren 2090 controllers."""

import numpy as np

from labtem_sim.positioners.base import ANGLE, AbsoluteController
from labtem_sim.spec import Drive
from labtem_sim.twin import Reply, command

# Of ERR?
_PARAMETERS_LOST = 1 << 1
_STALLED = 1 << 2
# Of *ESR?
_EXECUTION_ERROR = 1 << 4
_COMMAND_ERROR = 1 << 5


class Ets2090(AbsoluteController):
    """Decimals count only after N2, *OPC? never waits, and an unread error blocks motion."""

    shipped = Drive(clockwise=True, speed_deg_s=12, travel_deg=(-180, 360))
    left_travels_deg = ((-180, 360), (-180, 360), (0, 360))
    can_be_continuous = True
    _decimals, _errors, _events = False, 0, 0

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self._decimals = random.random() < 0.5
        self._events = int(random.choice([0, _EXECUTION_ERROR, _COMMAND_ERROR]))
        self._errors = int(random.choice([0, _STALLED, _PARAMETERS_LOST], p=[0.6, 0.3, 0.1]))
        if self._errors == _PARAMETERS_LOST:
            self.axis("1").zero = 37.0  # the count no longer starts at the mark

    def unknown(self, line: str) -> Reply:
        self._events |= _COMMAND_ERROR
        return None

    def _number(self, value: float) -> str:
        return f"{value:.1f}" if self._decimals else f"{value:.0f}"

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return f"EMCO,2090-{'TWR' if self.axis('1').mast else 'TT'},SIMULATED,REV 3.12"

    @command(r"TYP\?")
    def kind(self) -> Reply:
        axis = self.axis("1")
        if axis.mast:
            return "TWR NRM"
        return "TT NRM CONT" if axis.continuous else "TT NRM NONCONT"

    @command("N2")
    def use_decimals(self) -> Reply:
        self._decimals = True
        return None

    @command(r"CP\??")
    def position(self) -> Reply:
        axis = self.axis("1")
        return self._number(axis.shown_deg - axis.zero)

    @command(r"([CW])L\??")
    def limit(self, which: str) -> Reply:
        lowest, highest = self.axis("1").travel_deg
        return self._number(highest if which == "W" else lowest)

    @command(r"\*OPC\?")
    def complete(self) -> Reply:
        return "0" if self.axis("1").look() else "1"

    @command(r"\*ESR\?")
    def read_events(self) -> Reply:
        events, self._events = self._events, 0
        return str(events)

    @command(r"ERR\?")
    def read_errors(self) -> Reply:
        errors, self._errors = self._errors, 0
        if self.axis("1").stalled:
            errors |= _STALLED
        return str(errors)

    @command("ST")
    def stop(self) -> Reply:
        self.halt("1")
        return None

    @command(f"SK {ANGLE}")
    def seek(self, target: str) -> Reply:
        axis = self.axis("1")
        target_deg = float(target) if self._decimals else int(float(target))
        if self._errors or not self.allows(axis, target_deg):
            self._events |= _EXECUTION_ERROR
        else:
            self.turn_to(axis, target_deg + axis.zero)
        return None
