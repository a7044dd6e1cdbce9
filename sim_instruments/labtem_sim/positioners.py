"""Simulated positioner controllers."""

import re
import time
from typing import Any

from labtem_sim.motion import Axis
from labtem_sim.spec import Motor
from labtem_sim.twin import Reply, Twin, command

ANGLE = r"(-?\d+\.?\d*)"


class Controller(Twin):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        axes = self.world.stage.axes.values()
        self._axes = {a.motor.axis: a for a in axes if a.motor.instrument == self.role}

    def axis(self, name: str) -> Axis:
        """An axis that the bench does not use turns nothing."""
        if name not in self._axes:
            self._axes[name] = Axis(Motor("", self.role, name), self.world.clock)
        return self._axes[name]

    def go(self, axis: Axis, target: float, speed_deg_s: float | None = None) -> bool:
        """Start a move; False if the controller resets on the way."""
        world = self.world
        if abs(target - axis.angle) > 1e-6:
            world.counts["move"] += 1
            stall, reset = (world.strikes(fault, "move") for fault in ("stall", "controller-reset"))
            if stall or reset:
                axis.halt_at((axis.angle + target) / 2)
                axis.stalled = stall
                return not reset
        axis.go(target, speed_deg_s)
        return True


class Grbl(Controller):
    """Opening the port resets it: it forgets where it is, and stays locked until $H or $X."""

    serial = True
    reply_end = b"\r\n"
    instant = b"?!~\x18"
    _BANNER = "\r\nGrbl 1.1h ['$' for help]\r\n[MSG:'$H'|'$X' to unlock]"
    _locked = True
    _feed: float | None = None

    def opened(self) -> bytes:
        self.reset()
        time.sleep(1.5 * min(self.world.clock.scale, 1))
        return self._BANNER.encode() + self.reply_end

    def unknown(self, line: str) -> Reply:
        return "error:3" if line.startswith("$") else "error:20"

    @command("\x18")
    def reset(self) -> Reply:
        self.hold()
        for axis in map(self.axis, "XYZ"):
            axis.zero = axis.angle
        self._locked, self._feed = True, None
        return self._BANNER

    @command("[!~]")
    def hold(self) -> Reply:
        for axis in map(self.axis, "XYZ"):
            axis.halt_at(axis.angle)
        return None

    @command(r"\?")
    def report(self) -> Reply:
        place = ",".join(f"{axis.angle - axis.zero:.3f}" for axis in map(self.axis, "XYZ"))
        moving = [self.axis(name).look() for name in "XYZ"]
        return (
            f"<{'Alarm' if self._locked else 'Run' if any(moving) else 'Idle'}|MPos:{place}|FS:0,0>"
        )

    @command(r"\$([HX])")
    def unlock(self, how: str) -> Reply:
        self._locked = False
        if how == "X":
            return "[MSG:Caution: Unlocked]\r\nok"
        for name in "XYZ":
            self.axis(name).go(0)
            self.axis(name).zero = 0
        return self.dwell()

    @command(r"G4 ?P[\d.]+")
    def dwell(self) -> Reply:
        for axis in map(self.axis, "XYZ"):
            axis.finish()
        return "error:9" if self._locked else "ok"

    @command(rf"(?:G(?:21|90|53|0?1) ?)*((?:[XYZ]{ANGLE} ?)+)(?:F{ANGLE})?")
    def move(self, targets: str, _: str, feed: str | None) -> Reply:
        self._feed = float(feed) if feed else self._feed
        if self._locked or not self._feed:
            return "error:9" if self._locked else "error:22"
        for name, target in re.findall(f"([XYZ]){ANGLE}", targets):
            if not self.go(self.axis(name), float(target) + self.axis(name).zero, self._feed / 60):
                return f"ok\r\n{self.reset()!s}"
        return "ok"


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


class EtsEmCenter(Controller):
    """Every command starts with its slot and axis, and every setter answers."""

    serial = True

    def unknown(self, line: str) -> Reply:
        return "ETS-Lindgren,EMCenter,SIMULATED,4.1" if line == "*IDN?" else "ERROR 1"

    @command(rf"([1-7][AB])(ST|SK([PN]) {ANGLE})")
    def set(self, name: str, _: str, direction: str | None, target: str | None) -> Reply:
        axis = self.axis(name)
        if target is None:
            axis.halt_at(axis.angle)
        elif (float(target) - axis.angle) * (1 if direction == "P" else -1) >= 0:
            self.go(axis, float(target))
        return "OK"

    @command(r"([1-7][AB])(CP|\*OPC|ERR)\?")
    def query(self, name: str, what: str) -> Reply:
        axis = self.axis(name)
        if what == "CP":
            return f"{axis.angle:.1f}"
        return str(axis.stalled << 2 if what == "ERR" else int(not axis.look()))


class MaturoNcd(Controller):
    """Silent setters, padded replies, and a busy flag that rises only after the first look."""

    identity = "maturo,NCD,SIMULATED,1.02"
    devices = r"[0-7]"
    acknowledgement: str | None = None
    position_formats: Any = (("CP", "5.0f"), ("RP", "5.2f"))
    _device, _starting = "0", False

    def unknown(self, line: str) -> Reply:
        axis = self.axis(self._device)
        if line == "BU":
            starting, self._starting = self._starting, False
            return f"{int(not starting and axis.look()):5d}"
        if form := dict(self.position_formats).get(line):
            return format(axis.angle, form)
        return self.identity if line == "*IDN?" else "E - S"

    @command(rf"LD (\w+) DV|LD {ANGLE} DG NP GO|ST")
    def load(self, device: str | None, target: str | None) -> Reply:
        axis = self.axis(self._device)
        if device:
            if not re.fullmatch(self.devices, device):
                return "E - D"
            self._device = device
        elif target:
            if not -200 <= float(target) <= 400:
                return "E - V"
            self._starting = self.go(axis, float(target))
        else:
            axis.halt_at(axis.angle)
        return self.acknowledgement


class InncoCo3000(MaturoNcd):
    identity = "innco GmbH,CO3000,SIMULATED,1.02"
    devices = "D[ST][12]"
    acknowledgement = "1"
    position_formats = (("CP", ".1f"),)
