"""GRBL controllers."""

import re
from contextlib import suppress
from typing import ClassVar

from labtem_drivers.link import number
from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.roles import AxisError, Capabilities, DriverError

# Real-time commands: each acts at once, with no line end and no "ok".
_SOFT_RESET = b"\x18"
_FEED_HOLD = b"!"
_STATUS_QUERY = b"?"


class Grbl(PolledPositioner):
    """GRBL 1.1, set up so that one "millimetre" is one degree.

    Opening the port resets the board, and it then takes wherever it stands for zero.
    """

    capabilities = Capabilities(channels=("X", "Y", "Z"))
    identity_pattern = "Grbl"
    link_settings: ClassVar = {"asrl": {"baud_rate": 115200}}
    loses_position = True
    _BOOT_S = 2.5
    _banner = ""

    def reopen(self) -> None:
        self._banner = ""
        super().reopen()

    def _await_banner(self) -> None:
        with self.waiting(self._BOOT_S):
            for _ in range(100):
                if match := re.search(r"Grbl \S+", self.read()):
                    self._banner = match[0]
                    return
        raise DriverError("it does not announce itself as Grbl")

    def identify(self) -> str:
        if not self._banner:
            with suppress(DriverError):
                self._await_banner()
        if not self._banner:
            # Boards with native USB do not reset when the port opens.
            self.write_bytes(_SOFT_RESET)
            self._await_banner()
        return self._banner

    def round_trip(self) -> str:
        return f"its status is {self._status_report()}"

    def _read_reply(self, wanted: str) -> str:
        """The next line, which must start with `wanted`. Blank lines and [notes] are skipped."""
        for _ in range(20):
            line = self.read()
            if line.startswith(wanted):
                return line
            if "Grbl " in line:
                raise DriverError("the controller reset and lost its position")
            if line.startswith("ALARM"):
                raise AxisError(f"it raised {line}; check the limit switches")
            if line and not line.startswith("["):
                break
        raise DriverError(f"expected {wanted!r}, but got {line[:60]!r}")

    def _command(self, line: str) -> None:
        self.write(line)
        self._read_reply("ok")

    def _status_report(self) -> str:
        self.write_bytes(_STATUS_QUERY)
        return self._read_reply("<")

    def find_zero(self, home: bool, allow_s: float) -> None:
        self.identify()
        with self.waiting(self.allowance_s(allow_s)):
            self._command("$H" if home else "$X")  # home, or only unlock

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        # G53 moves in machine coordinates, which a stored work offset cannot shift.
        self._command(f"G21 G90 G53 G1 {axis}{angle_deg:.3f} F{60 * speed_deg_s:.1f}")

    def status(self, axis: str) -> tuple[bool, float]:
        report = self._status_report()
        match = re.match(r"<(\w+)[^|]*\|MPos:([^,]+),([^,]+),([^,|>]+)", report)
        if not match:
            raise DriverError(f"no machine position in {report[:60]!r}; set $10=1")
        state, *angles = match.groups()
        if state == "Alarm":
            raise DriverError("the controller is locked and has lost its position")
        return state != "Idle", number(angles["XYZ".index(axis)])

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        reached = super().move(axis, angle_deg, speed_deg_s, tolerance_deg)
        self._command("G4 P0.01")  # its "ok" comes only when the planner is empty
        return reached

    def stop(self, axis: str) -> None:
        self.write_bytes(_FEED_HOLD)
