"""Simulated GRBL and grblHAL controllers."""

import re
import time
from typing import Any

import numpy as np

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command

_AXES = "XYZ"
_MM_PER_INCH = 25.4

_UNKNOWN_SYSTEM_COMMAND = "error:3"
_HOMING_IS_OFF = "error:5"
_NOT_IDLE = "error:8"
_LOCKED = "error:9"
_UNKNOWN_G_CODE = "error:20"
_NO_FEED_RATE = "error:22"

_KNOWN_G_CODES = {0, 1, 4, 17, 20, 21, 53, 54, 55, 90, 91, 93, 94}
# A board set up for a turntable. As in the firmware, whole numbers print without decimals.
_SETTINGS: dict[int, float] = {
    **{1: 25, 3: 0, 10: 1, 13: 0, 20: 0, 21: 0, 22: 1, 23: 0, 24: 120.0, 25: 1800.0, 27: 1.0},
    **dict.fromkeys((100, 101, 102), 250.0),
    **dict.fromkeys((110, 111, 112), 30000.0),
    **dict.fromkeys((120, 121, 122), 100.0),
    **dict.fromkeys((130, 131, 132), 360.0),
}
_LEFT_SETTINGS = {10: (0, 1, 2, 3), 13: (0, 1), 23: range(8), 27: (1.0, 2.5, 5.0)}
_LEFT_START_UP_LINES = ("", "G21", "G20G91", "G55", "G91G93")
_REPORTS_PER_OFFSET = 10


def _lines(*lines: str) -> str:
    return "\r\n".join(lines)


class Grbl(Controller):
    """It counts steps from power-up or from homing, and a soft reset keeps the count.

    The world may give it the `model` grblHAL, and these `options`: a setting or start-up line,
    such as "$20=1" or "$N0=G20"; "no-restart", for a board that opening the port does not restart;
    "no-switch", on which homing fails; and "endless-homing", on which only a reset ends it.
    """

    serial = True
    reply_end = b"\r\n"
    instant = b"?!~\x18"

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.is_grblhal = (self.unit.model or "").lower() == "grblhal"
        self._options = [option.upper() for option in self.unit.options or ()]
        self.restarts_on_opening = "NO-RESTART" not in self._options
        self.settings, self.start_up_lines = dict(_SETTINGS), ["", ""]
        self.work_offsets = {54: np.zeros(3), 55: np.zeros(3)}
        self._take_options()
        self.power_up()

    def _take_options(self) -> None:
        for option in self._options:
            if match := re.fullmatch(rf"\$(\d+)={ANGLE}", option):
                self._store(int(match[1]), float(match[2]))
            elif match := re.fullmatch(r"\$N([01])=(.*)", option):
                self.start_up_lines[int(match[1])] = match[2].replace(" ", "")

    def _store(self, code: int, value: float) -> None:
        self.settings[code] = type(_SETTINGS.get(code, value))(value)

    def leave_dirty(self, random: np.random.Generator) -> None:
        for code, values in _LEFT_SETTINGS.items():
            self._store(code, random.choice(values))
        self.start_up_lines = [str(line) for line in random.choice(_LEFT_START_UP_LINES, 2)]
        self._take_options()
        self.work_offsets = {code: random.uniform(-90, 90, 3).round(1) for code in (54, 55)}
        self.restarts_on_opening = "NO-RESTART" not in self._options and random.random() < 0.7
        for axis in map(self.axis, _AXES):
            axis.halt_at(round(random.uniform(-170, 170), 1))
            axis.zero = round(random.uniform(-360, 360), 1)
        self._inches, self._relative = random.random(2) < 0.5
        self.mode = str(random.choice(["Idle", "Alarm", "Hold:0", "Check", "Sleep"]))

    def power_up(self) -> str:
        for axis in map(self.axis, _AXES):
            axis.halt_at(axis.angle)
            axis.zero = axis.angle
        self.mode = "Alarm" if int(self.settings[22]) & 1 else "Idle"
        self._homed = False
        return self._start()

    def _start(self) -> str:
        self._inches = self._relative = self._inverse_time = self._needs_reset = False
        self._work_system, self._reports = 54, 0
        self._feed: float | None = None
        banner = "Grbl 1.1h ['$' for help]"
        if self.is_grblhal:
            banner = "GrblHAL 1.1f ['$' or '$HELP' for help]"
        if self.mode == "Alarm":
            return _lines("", banner, "[MSG:'$H'|'$X' to unlock]")
        return _lines("", banner, *self._run_start_up_lines())

    def _run_start_up_lines(self) -> list[str]:
        return [f">{line}:{self._g_code(line)}" for line in self.start_up_lines if line]

    def opened(self) -> bytes:
        if not self.restarts_on_opening:
            return b""
        greeting = self.power_up()
        time.sleep(1.5 * min(self.world.clock.scale, 1))
        return greeting.encode() + self.reply_end

    def dispatch(self, line: str) -> Reply:
        is_real_time = line.encode("latin-1") in self.instant
        if not is_real_time and (self._needs_reset or self.mode in ("Hold:0", "Home", "Sleep")):
            return None
        return super().dispatch(line.upper().replace(" ", ""))

    def unknown(self, line: str) -> Reply:
        if line.startswith("$"):
            return _UNKNOWN_SYSTEM_COMMAND
        return _LOCKED if self.mode == "Alarm" else self._g_code(line)

    @property
    def _machine_position(self) -> np.ndarray:
        return np.array([axis.angle - axis.zero for axis in map(self.axis, _AXES)])

    @property
    def _moving(self) -> bool:
        return any(axis.moving for axis in map(self.axis, _AXES))

    def _halt(self) -> None:
        for axis in map(self.axis, _AXES):
            axis.halt_at(axis.angle)

    def _printed(self, position: np.ndarray) -> str:
        if self.settings[13]:
            return ",".join(f"{value / _MM_PER_INCH:.4f}" for value in position)
        return ",".join(f"{value:.3f}" for value in position)

    @command("\x18")
    def reset(self) -> Reply:
        alarms = []
        if self.mode == "Home":
            alarms = ["ALARM:6"]
        elif self._moving:
            alarms = ["ALARM:3"]
        self._halt()
        self.mode = "Alarm" if alarms or self.mode in ("Alarm", "Sleep") else "Idle"
        return _lines(*alarms, self._start())

    @command("!")
    def hold(self) -> Reply:
        if self.mode == "Idle":
            self._halt()
            self.mode = "Hold:0"
        return None

    @command("~")
    def resume(self) -> Reply:
        if self.mode == "Hold:0":
            self.mode = "Idle"
        return None

    @command(r"\?")
    def report(self) -> Reply:
        if not self.is_grblhal and (self._needs_reset or self.mode == "Home"):
            return None
        offset = self.work_offsets[self._work_system]
        place = f"MPos:{self._printed(self._machine_position)}"
        if not int(self.settings[10]) & 1:
            place = f"WPos:{self._printed(self._machine_position - offset)}"
        moving = [self.axis(name).look() for name in _AXES]  # every axis must get its look
        fields = ["Run" if self.mode == "Idle" and any(moving) else self.mode, place, "FS:0,0"]
        if not self.is_grblhal and self._reports % _REPORTS_PER_OFFSET == 0:
            fields.append(f"WCO:{self._printed(offset)}")
        self._reports += 1
        return f"<{'|'.join(fields)}>"

    @command(r"\$\$")
    def list_settings(self) -> Reply:
        if self._moving:
            return _NOT_IDLE
        listed = (
            f"${code}={value}" if isinstance(value, int) else f"${code}={value:.3f}"
            for code, value in sorted(self.settings.items())
        )
        return _lines(*listed, "ok")

    @command(rf"\$(\d+)={ANGLE}")
    def change_setting(self, code: str, value: str) -> Reply:
        if int(code) not in self.settings:
            return _UNKNOWN_SYSTEM_COMMAND
        self._store(int(code), float(value))
        return "ok"

    @command(r"\$#")
    def list_offsets(self) -> Reply:
        listed = [f"[G{code}:{self._printed(at)}]" for code, at in self.work_offsets.items()]
        tool = np.zeros(3 if self.is_grblhal else 1)
        return _lines(
            *listed, f"[G92:{self._printed(np.zeros(3))}]", f"[TLO:{self._printed(tool)}]", "ok"
        )

    @command(r"\$X")
    def unlock(self) -> Reply:
        if self.mode != "Alarm":
            return "ok"
        self.mode = "Idle"
        return _lines("[MSG:Caution: Unlocked]", "ok")

    @command(r"\$H")
    def home(self) -> Reply:
        if self._moving or self.mode == "Check":
            return _NOT_IDLE
        if not int(self.settings[22]) & 1:
            return _HOMING_IS_OFF
        if "NO-SWITCH" in self._options:
            self.mode = "Alarm"
            return _lines("ALARM:9", "ok", self._start())
        if "ENDLESS-HOMING" in self._options:
            self.mode = "Home"
            return None
        asides = [f"<Home|MPos:{self._printed(self._machine_position)}>", "[MSG:]"]
        pull_off = self.settings[27]
        for index, axis in enumerate(map(self.axis, _AXES)):
            homes_downward = int(self.settings[23]) >> index & 1
            ends_at = pull_off - self.settings[130 + index] if homes_downward else -pull_off
            axis.go(axis.motor.home_deg)
            axis.zero = axis.motor.home_deg - ends_at
        self._finish()
        self.mode, self._homed = "Idle", True
        return _lines(*(asides if self.is_grblhal else []), *self._run_start_up_lines(), "ok")

    def _finish(self) -> None:
        for axis in map(self.axis, _AXES):
            axis.finish()

    def _g_code(self, line: str) -> str:
        if not re.fullmatch(f"([GXYZFP]{ANGLE})+", line):
            return _UNKNOWN_G_CODE
        words = [(letter, float(value)) for letter, value in re.findall(f"(.){ANGLE}", line)]
        codes = {value for letter, value in words if letter == "G"}
        if not codes <= _KNOWN_G_CODES:
            return _UNKNOWN_G_CODE
        self._set_modes(codes)
        values = dict(words)
        self._feed = values.get("F", self._feed)
        if 4 in codes:
            self._finish()
        given = {name: values[name] for name in _AXES if name in values}
        return self._move(given, codes) if given else "ok"

    def _set_modes(self, codes: set[float]) -> None:
        if codes & {20, 21}:
            self._inches = 20 in codes
        if codes & {90, 91}:
            self._relative = 91 in codes
        if codes & {93, 94}:
            self._inverse_time = 93 in codes
        if codes & {54, 55}:
            self._work_system = 55 if 55 in codes else 54

    def _move(self, given: dict[str, float], codes: set[float]) -> str:
        if not self._feed and 0 not in codes:
            return _NO_FEED_RATE
        unit = _MM_PER_INCH if self._inches else 1
        origin = self.work_offsets[self._work_system]
        if 53 in codes:
            origin = np.zeros(3)
        elif self._relative:
            origin = self._machine_position
        limited = self.settings[20] and (self._homed or not self.is_grblhal)
        for name, value in given.items():
            index, axis = _AXES.index(name), self.axis(name)
            target = float(origin[index] + value * unit)
            if limited and not -self.settings[130 + index] <= target <= 0:
                self.mode, self._needs_reset = "Alarm", True
                return _lines("ALARM:2", "[MSG:Reset to continue]")
            rate = self.settings[110 + index]
            if self._feed and 0 not in codes:
                distance = abs(target + axis.zero - axis.angle)
                rate = min(rate, self._feed * (distance if self._inverse_time else unit))
            if self.mode != "Check" and not self.go(axis, target + axis.zero, rate / 60):
                return _lines("ok", self.power_up())
        return "ok"
