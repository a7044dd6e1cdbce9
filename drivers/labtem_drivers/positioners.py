"""Positioners. A controller says how to start a move and how it stands; `move` does the rest."""

import re
import time
from contextlib import suppress
from typing import ClassVar

from labtem_drivers.link import Driver, number
from labtem_drivers.roles import AxisError, Capabilities, DriverError


class PolledPositioner(Driver):
    loses_position: ClassVar[bool] = False

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        raise NotImplementedError

    def status(self, axis: str) -> tuple[bool, float]:
        """Whether the axis claims to be moving, and its angle."""
        raise NotImplementedError

    def angle(self, axis: str) -> float:
        return self.status(axis)[1]

    def find_zero(self, home: bool, allow_s: float) -> None:
        """Controllers with absolute encoders have nothing to find."""

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        """Arrival is standing still at the target: a busy flag alone also clears before a start."""
        if axis not in self.capabilities.channels:
            raise AxisError(f"it has no axis {axis!r}")
        marked = self.angle(axis)
        expected_s = abs(angle_deg - marked) / speed_deg_s
        self.start(axis, angle_deg, speed_deg_s)
        marked_at = time.monotonic()
        # A stall shows sooner, as no progress; this bound only catches an axis that hunts.
        for _ in self.polls(4 * expected_s + self.timeout_s, "the move"):
            moving, found = self.status(axis)
            if not moving and abs(found - angle_deg) <= tolerance_deg:
                break
            if abs(found - marked) > 0.05:
                marked, marked_at = found, time.monotonic()
            elif time.monotonic() - marked_at > self.timeout_s:
                what = "stalled" if moving else "stopped"
                raise AxisError(f"axis {axis} {what} at {found:g}° on its way to {angle_deg:g}°")
        return found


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
            self.write_bytes(b"\x18")
            self._await_banner()
        return self._banner

    def round_trip(self) -> str:
        return f"its status is {self._report()}"

    def _next(self, wanted: str) -> str:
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
        self._next("ok")

    def _report(self) -> str:
        self.write_bytes(b"?")
        return self._next("<")

    def find_zero(self, home: bool, allow_s: float) -> None:
        self.identify()
        with self.waiting(self.allowance_s(allow_s)):
            self._command("$H" if home else "$X")

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        # G53 moves in machine coordinates, which a stored work offset cannot shift.
        self._command(f"G21 G90 G53 G1 {axis}{angle_deg:.3f} F{60 * speed_deg_s:.1f}")

    def status(self, axis: str) -> tuple[bool, float]:
        report = self._report()
        match = re.match(r"<(\w+)[^|]*\|MPos:([^,]+),([^,]+),([^,|>]+)", report)
        if not match:
            raise DriverError(f"no machine position in {report[:60]!r}; set $10=1")
        if match[1] == "Alarm":
            raise DriverError("the controller is locked and has lost its position")
        return match[1] != "Idle", number(match[2 + "XYZ".index(axis)])

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        reached = super().move(axis, angle_deg, speed_deg_s, tolerance_deg)
        self._command("G4 P0.01")  # its "ok" comes only when the planner is empty
        return reached

    def stop(self, axis: str) -> None:
        self.write_bytes(b"!")


class Ets2090(PolledPositioner):
    """ETS-Lindgren 2090. Each device has a GPIB address of its own.

    Set the table to non-continuous rotation: a continuous one takes the shortest way round.
    """

    capabilities = Capabilities(channels=("1",))
    identity_pattern = "2090"
    link_settings: ClassVar = {"write_termination": "\r\n"}

    def prepare(self) -> None:
        self.write("N2")  # or decimals are ignored
        self.ask("ERR?")  # errors block motion until they are read

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self.write(f"SK {angle_deg:.1f}")

    def status(self, axis: str) -> tuple[bool, float]:
        if errors := int(number(self.ask("ERR?"))):
            raise AxisError(f"it reports error bits {errors:b}; the axis may have stalled")
        return not number(self.ask("*OPC?")), number(self.ask("CP"))

    def stop(self, axis: str) -> None:
        self.write("ST")


class EtsEmCenter(PolledPositioner):
    """ETS-Lindgren EMCenter with an EMControl card. An axis is its slot and letter, as in '2A'."""

    capabilities = Capabilities(channels=tuple(f"{s}{a}" for s in range(1, 8) for a in "AB"))
    identity_pattern = "EMCenter"
    link_settings: ClassVar = {"asrl": {"baud_rate": 115200}}

    def _query(self, query: str) -> str:
        self.write(query)
        # `stop` does not wait for its OK.
        for _ in range(20):
            if (reply := self.read()) != "OK":
                break
        return reply

    def identify(self) -> str:
        return self._query("*IDN?")

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        # Naming the direction keeps a continuous table from wrapping its cables.
        direction = "P" if angle_deg >= self.angle(axis) else "N"
        if (reply := self.ask(f"{axis}SK{direction} {angle_deg:.1f}")) != "OK":
            raise DriverError(f"it answered the move with {reply[:60]!r}")

    def status(self, axis: str) -> tuple[bool, float]:
        if errors := int(number(self._query(f"{axis}ERR?"))):
            what = "stalled" if errors & 1 << 2 else "hit a limit" if errors & 1 << 5 else "failed"
            raise AxisError(f"axis {axis} {what} (error bits {errors:b})")
        return not number(self._query(f"{axis}*OPC?")), number(self._query(f"{axis}CP?"))

    def stop(self, axis: str) -> None:
        self.write(f"{axis}ST")


class MaturoNcd(PolledPositioner):
    """maturo NCD. An axis is its device number."""

    capabilities = Capabilities(channels=tuple(map(str, range(8))))
    identity_pattern = "maturo|NCD"
    position_query: ClassVar[str] = "RP"  # CP rounds to whole degrees

    def _set(self, command: str) -> None:
        self.write(command)

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self._set(f"LD {axis} DV")
        self._set(f"LD {angle_deg:.1f} DG NP GO")

    def status(self, axis: str) -> tuple[bool, float]:
        self._set(f"LD {axis} DV")
        busy = self.ask("BU")
        if busy.startswith("E -"):
            raise AxisError(f"it reports '{busy}'; check the device number and its limits")
        return bool(number(busy)), number(self.ask(self.position_query))

    def stop(self, axis: str) -> None:
        self.write(f"LD {axis} DV")
        self.write("ST")


class InncoCo3000(MaturoNcd):
    """Innco CO3000. It speaks maturo's language, names its axes, and answers every command."""

    capabilities = Capabilities(channels=("DS1", "DS2", "DT1", "DT2"))
    identity_pattern = "innco|CO3000"
    position_query = "CP"
    _unread = 0

    def reopen(self) -> None:
        self._unread = 0
        super().reopen()

    def stop(self, axis: str) -> None:
        super().stop(axis)
        self._unread += 2

    def ask(self, command: str, query_delay: float | None = None) -> str:
        while self._unread:
            self._unread -= 1
            self.read()
        return str(super().ask(command))

    def _set(self, command: str) -> None:
        if (reply := self.ask(command)).startswith("E"):
            raise AxisError(f"it answered '{command}' with '{reply}'")
