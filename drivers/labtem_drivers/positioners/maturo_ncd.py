"""maturo NCD controllers."""

import re
from typing import ClassVar

from labtem_drivers.positioners.absolute import (
    AbsolutePositioner,
    AxisState,
    not_a_table,
    travel_from,
)
from labtem_drivers.replies import number
from labtem_drivers.roles import AxisError, Capabilities, DriverError

_ERRORS = {
    "P": "it has lost mains power; check each axis's zero before you try again",
    "D": "the device has stalled or is not there; check that it can turn, and its number",
    "V": "it refused the value; check the travel limits, and that the device is a turntable",
    "S": "it did not understand the command",
}


def error_letter(reply: str) -> str:
    """The P of "E - P", or nothing."""
    match = re.fullmatch(r"E\s*-\s*(\w)", reply)
    return match[1].upper() if match else ""


def checked(reply: str) -> str:
    """The reply, unless it is an error."""
    if letter := error_letter(reply):
        kind = DriverError if letter == "S" else AxisError
        raise kind(f"{_ERRORS.get(letter, 'it reports an error')} ('{reply}')")
    return reply


class MaturoNcd(AbsolutePositioner):
    """maturo NCD. An axis is its device number."""

    capabilities = Capabilities(channels=tuple(map(str, range(8))))
    identity_pattern = "maturo|NCD"
    position_query: ClassVar[str] = "RP"  # CP rounds to whole degrees

    def _command(self, command: str) -> None:
        """Only an error is answered, and the next query finds that."""
        self.write(command)

    def identify(self) -> str:
        return checked(super().identify())

    def examine(self, axis: str) -> AxisState:
        self._command(f"LD {axis} DV")
        checked(self.ask("BU"))  # that the device is there
        travel_deg = travel_from(self.ask_optional("CL"), self.ask_optional("WL"))
        self._refuse_mast(axis, travel_deg)
        moving, angle_deg = self.status(axis)
        return AxisState(angle_deg, moving, travel_deg)

    def _refuse_mast(self, axis: str, travel_deg: tuple[float, float] | None) -> None:
        if re.search("MAST|TOWER|TWR", kind := self.ask_optional("TYP?"), re.IGNORECASE):
            raise not_a_table(axis, f"it says {kind[:60]!r}")
        turns_through_zero = travel_deg and travel_deg[0] <= 0
        if not turns_through_zero and self.ask_optional("P?") in ("0", "1"):
            raise not_a_table(axis, "it has a polarisation")

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self._command(f"LD {axis} DV")
        self._command(f"LD {angle_deg:.1f} DG NP GO")

    def status(self, axis: str) -> tuple[bool, float]:
        self._command(f"LD {axis} DV")
        busy = number(checked(self.ask("BU")))
        return bool(busy), number(checked(self.ask(self.position_query)))

    def stop(self, axis: str) -> None:
        self.write(f"LD {axis} DV")
        self.write("ST")
