"""ETS-Lindgren EMCenter controllers."""

import re
from contextlib import suppress
from typing import ClassVar

from labtem_drivers.positioners import ets
from labtem_drivers.positioners.absolute import (
    AbsolutePositioner,
    AxisState,
    not_a_table,
    travel_from,
)
from labtem_drivers.replies import number, status_bits
from labtem_drivers.roles import AxisError, Capabilities, DriverError

_ACKNOWLEDGEMENT_S = 0.4
_MOST_STRAY_REPLIES = 20
_DEGREES = re.compile(r"\s*DEG\w*$", re.IGNORECASE)


class EtsEmCenter(AbsolutePositioner):
    """ETS-Lindgren EMCenter with an EMControl card. An axis is its slot and letter, as in '2A'."""

    capabilities = Capabilities(
        channels=tuple(f"{slot}{letter}" for slot in range(1, 8) for letter in "AB")
    )
    identity_pattern = "EMCenter|EMControl"
    link_settings: ClassVar = {"write_termination": "\r", "asrl": {"baud_rate": 115200}}
    _gives_unit = False

    def _acknowledgement(self) -> str:
        """Some firmware answers a setter only to refuse it."""
        with suppress(DriverError), self.waiting(min(self.timeout_s, _ACKNOWLEDGEMENT_S)):
            return self.read()
        return "OK"

    def _read_owed_replies(self) -> None:
        while self._owed_replies:
            self._owed_replies -= 1
            if (reply := self._acknowledgement()) != "OK":
                raise DriverError(
                    f"it answered the stop with {reply[:60]!r}; check the axis's slot and letter"
                )

    def ask(self, command: str, query_delay: float | None = None) -> str:
        reply = super().ask(command)
        for _ in range(_MOST_STRAY_REPLIES):
            if reply != "OK":  # which is a setter's, come late
                break
            reply = self.read()
        return reply

    def identify(self) -> str:
        """The chassis's, or else that of the card."""
        self._read_owed_replies()
        if not self._used_axes:
            return self.ask("*IDN?")
        chassis = self.ask_optional("*IDN?")
        if chassis and not chassis.startswith("ERROR"):
            return chassis
        return self.ask(f"{self._used_axes[0]}:*IDN?")

    def examine(self, axis: str) -> AxisState:
        kind = self.ask_optional(f"{axis}:TYP?")
        ets.refuse_tower(axis, kind)
        moving, angle_deg = self._motion(axis)
        errors = ets.errors_in_words(axis, status_bits(self.ask(f"{axis}:ERR?")))
        limits = [_DEGREES.sub("", self.ask_optional(f"{axis}:{end}?")) for end in ("CL", "WL")]
        continuous = ets.is_continuous(kind) or self.ask_optional(f"{axis}:CR?") == "1"
        return AxisState(angle_deg, moving, travel_from(*limits), continuous, errors)

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self._read_owed_replies()
        # Told a direction (SKP, SKN), a continuous table can go the long way round.
        self.write(f"{axis}:SK {self.as_counted(axis, angle_deg):.1f}")
        if (reply := self._acknowledgement()) == "OK":
            return
        refusal = f"axis {axis} refused to turn to {angle_deg:g}° ({reply[:60]!r})"
        # ERROR 1 is an unknown command, which a byte spoilt on the link also brings about.
        if reply == "ERROR 1" or not reply.startswith("ERROR"):
            raise DriverError(f"{refusal}; check the link and its travel limits")
        raise AxisError(f"{refusal}; check its travel limits")

    def _motion(self, axis: str) -> tuple[bool, float]:
        moving = not number(self.ask(f"{axis}:*OPC?"))
        reply = self.ask(f"{axis}:CP?")
        if re.search(r"\d\s*(CM|CENTIM\w+)$", reply, re.IGNORECASE):
            raise not_a_table(axis, f"it stands at {reply[:60]!r}")
        digits, has_unit = _DEGREES.subn("", reply)
        # The first part of a reply that the link has split is a number too.
        if self._gives_unit and not has_unit:
            raise DriverError(f"expected an angle in degrees, but got {reply[:60]!r}")
        self._gives_unit = bool(has_unit)
        return moving, number(digits)

    def status(self, axis: str) -> tuple[bool, float]:
        ets.raise_errors(axis, status_bits(self.ask(f"{axis}:ERR?")))
        return self._motion(axis)

    def stop(self, axis: str) -> None:
        self.send_and_go_on(f"{axis}:ST")
