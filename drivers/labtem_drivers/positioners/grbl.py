"""GRBL and grblHAL controllers."""

import re
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.positioners.grbl_codes import alarm, refusal
from labtem_drivers.positioners.grbl_settings import AXES, Mounting, Settings
from labtem_drivers.replies import number
from labtem_drivers.roles import AxisError, Capabilities, DriverError, SetupError, Stock

# Real-time commands: each acts at once, with no line end and no "ok".
_SOFT_RESET = b"\x18"
_FEED_HOLD = b"!"
_STATUS_QUERY = b"?"

_WAIT_FOR_REST = "G4 P0.01"  # its "ok" comes only when the planner is empty
_BANNER = re.compile(r"Grbl(HAL)? \d\S*")
# Notes, the echoes of start-up lines, settings, and status reports that nobody asked for.
_ASIDES = ("[", ">", "$", "<")


def _moves_an_axis(g_code: str) -> bool:
    if re.search(r"G(28|30)(?![.\d])", g_code):
        return True
    return bool(re.search("[XYZ]", g_code)) and not re.search(r"G(10|92|43\.1)", g_code)


class Grbl(PolledPositioner):
    """GRBL 1.1, set up so that one "millimetre" is one degree.

    Its machine position counts steps from power-up or from a switch, so it is not an angle.
    `find_zero` notes the machine position of each axis's zero, and angles count from there.
    """

    capabilities = Capabilities(channels=AXES)
    identity_pattern = "Grbl"
    link_settings: ClassVar = {"asrl": {"baud_rate": 115200}}
    loses_position = True
    _BOOT_S = 2.5

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._banner = ""
        self._settings = Settings([])
        self._mountings: dict[str, Mounting] = {}
        self._zero_deg = dict.fromkeys(AXES, 0.0)
        self._work_offset_deg: list[float] | None = None
        self._start_up_lines: set[str] = set()
        self._homing = self._moving = self._held = False

    def describe_axis(
        self, axis: str, min_deg: float, max_deg: float, home_deg: float | None
    ) -> None:
        """The axis's travel, and the angle at which homing ends, or None if it is not homed."""
        self._mountings[axis] = Mounting(min_deg, max_deg, home_deg)

    def reopen(self) -> None:
        under_way = self._homing or self._moving
        if under_way:
            with suppress(DriverError):
                self.stop("")
        self._banner = ""
        super().reopen()
        if under_way:
            self.identify()  # the stop may not have got through, but this resets it

    def _await_banner(self) -> str:
        with self.waiting(self._BOOT_S):
            for _ in range(100):
                if match := _BANNER.search(self.read()):
                    return match[0]
        raise DriverError("it does not announce itself as Grbl")

    def _reset(self) -> None:
        """Ends any move, hold, sleep or check mode. The machine position is kept."""
        self.write_bytes(_SOFT_RESET)
        self._banner = self._await_banner()
        self._homing = self._moving = self._held = False
        self._work_offset_deg = None

    def identify(self) -> str:
        if not self._banner:
            # Some boards restart when the port opens, and are deaf until they have announced
            # themselves. The others go on as they were left.
            with suppress(DriverError):
                self._await_banner()
            self._reset()
        return self._banner

    def take_stock(self) -> Stock:
        if self.identify().startswith("Grbl 0."):
            raise SetupError(f"{self._banner} is too old; flash GRBL 1.1 or grblHAL")
        state = re.split("[|:>]", self._status_report())[0].removeprefix("<")
        if state == "Door":
            raise SetupError("its safety door input is open; close it")
        self._settings = Settings(self._command("$$"))
        stock = Stock({"state": state} | self._settings.described(list(self._mountings or AXES)))
        travel_deg = {}
        for axis, mounting in self._mountings.items():
            self._settings.check(axis, mounting, self._banner.startswith("GrblHAL"))
            stock.cautions += self._settings.cautions(axis, mounting)
            if limits_deg := self._settings.travel_deg(axis, mounting):
                travel_deg[axis] = limits_deg
        stock.capabilities = replace(self.capabilities, travel_deg=travel_deg)
        return stock

    def round_trip(self) -> str:
        return f"its status is {self._status_report()}"

    def _read_through(self, wanted: str, allow_s: float) -> list[str]:
        """The lines up to and with the first that starts with `wanted`."""
        lines = []
        deadline = time.monotonic() + allow_s
        while True:
            line = self.read()
            lines.append(line)
            if line.startswith(wanted):
                return lines
            if _BANNER.search(line):
                raise DriverError("the controller reset and lost its position")
            if line.startswith("ALARM"):
                raise alarm(line)
            if line.startswith("error"):
                raise refusal(line)
            if line.startswith(">"):
                self._start_up_lines.add(line[1:].partition(":")[0])
            if (line and not line.startswith(_ASIDES)) or time.monotonic() > deadline:
                raise DriverError(f"expected {wanted!r}, but got {line[:60]!r}")

    def _command(self, line: str) -> list[str]:
        self._release_hold()
        self.write(line)
        return self._read_through("ok", self.timeout_s)

    def _status_report(self) -> str:
        self.write_bytes(_STATUS_QUERY)
        return self._read_through("<", self.timeout_s)[-1]

    def _release_hold(self) -> None:
        """A hold takes no commands, and resuming would finish the move that was stopped."""
        if not self._held:
            return
        for _ in self.polls(self.timeout_s, "the stop"):
            if not self._status_report().startswith(("<Run", "<Hold:1")):
                break
        self._reset()  # at rest, this loses no steps

    def find_zero(self, home: bool, allow_s: float) -> None:
        self.identify()
        if not self._settings.are_known:
            self.take_stock()
        if home:
            self._home(self.allowance_s(max(allow_s, self._settings.longest_homing_s)))
        else:
            self._command("$X")  # unlock
        self._command(_WAIT_FOR_REST)
        self._work_offset_deg = None
        _, self._zero_deg = self._machine_status()
        for axis, mounting in self._mountings.items():
            if home and mounting.home_deg:
                self._zero_deg[axis] -= mounting.home_deg

    def _home(self, allow_s: float) -> None:
        self._release_hold()
        self._homing = True  # and stays so if the wait is cut short, for `stop` to see
        self.write("$H")
        with self.waiting(allow_s):
            self._read_through("ok", allow_s)
        self._homing = False
        for line in filter(_moves_an_axis, self._start_up_lines):
            raise SetupError(
                f"its start-up line {line[:60]!r} moves an axis away from where homing ends; "
                "clear it with $N0= or $N1=, and use `home_angle`"
            )

    def _degrees(self, reported: str) -> list[float]:
        return [number(value) * self._settings.degrees_per_unit for value in reported.split(",")]

    def _machine_status(self) -> tuple[str, dict[str, float]]:
        """The state, and each axis's machine position, whichever way $10 and $13 are set."""
        report = self._status_report()
        match = re.match(r"<([^|]+)\|([MW])Pos:([^,|>]+,[^,|>]+,[^|>]+)", report)
        if not match:
            raise DriverError(f"no position in {report[:60]!r}; set $10=1")
        state, frame, position = match.groups()
        if state.startswith("Alarm"):
            raise DriverError("the controller is locked and has lost its position")
        position_deg = self._degrees(position)
        if frame == "W":
            if offset := re.search(r"\|WCO:([^|>]+)", report):
                self._work_offset_deg = self._degrees(offset[1])
            if self._work_offset_deg is None:
                self._work_offset_deg = self._read_work_offset()
                return self._machine_status()
            position_deg = [sum(p) for p in zip(position_deg, self._work_offset_deg, strict=False)]
        return state, dict(zip(AXES, position_deg, strict=False))

    def _read_work_offset(self) -> list[float]:
        """GRBL puts it in only some of its reports, and grblHAL may put it in none."""
        self._command("G54")
        offset_deg = [0.0] * len(AXES)
        for line in self._command("$#"):
            if match := re.match(r"\[(?:G54|G92|TLO):([^\]:]+)", line):
                values = self._degrees(match[1])
                if len(values) == 1:  # GRBL's tool length is along Z alone
                    values = [0, 0, *values]
                offset_deg = [sum(pair) for pair in zip(offset_deg, values, strict=False)]
        return offset_deg

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self._release_hold()
        if any("G93" in line for line in self._start_up_lines):
            self._command("G94")  # F is a speed, not the inverse of a time
        self._moving = True
        # G53 moves in machine coordinates, which a stored work offset cannot shift.
        machine_deg = angle_deg + self._zero_deg[axis]
        self._command(f"G21 G90 G53 G1 {axis}{machine_deg:.3f} F{60 * speed_deg_s:.1f}")

    def status(self, axis: str) -> tuple[bool, float]:
        state, machine_deg = self._machine_status()
        if state.startswith("Door"):
            raise AxisError("its safety door was opened, which halts every axis; close it")
        moving = state not in ("Idle", "Hold:0")  # the second is a hold that has come to rest
        return moving, round(machine_deg[axis] - self._zero_deg[axis], 4)

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        if axis in AXES:
            speed_deg_s = min(speed_deg_s, self._settings.top_speed_deg_s(axis))
        reached = super().move(axis, angle_deg, speed_deg_s, tolerance_deg)
        self._command(_WAIT_FOR_REST)
        self._moving = False
        return reached

    def stop(self, axis: str) -> None:
        """Stops every axis. Homing ignores a hold; a reset stops it dead."""
        if self._homing:
            self.write_bytes(_SOFT_RESET)
            self._banner = ""
        else:
            self.write_bytes(_FEED_HOLD)
            self._held = True
