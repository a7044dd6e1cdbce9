"""Simulated GRBL controllers."""

import re
import time

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command

_UNKNOWN_SYSTEM_COMMAND = "error:3"
_LOCKED = "error:9"
_UNKNOWN_G_CODE = "error:20"
_NO_FEED_RATE = "error:22"


class Grbl(Controller):
    """Opening the port resets it: it forgets where it is, and stays locked until $H or $X."""

    serial = True
    reply_end = b"\r\n"
    instant = b"?!~\x18"
    _BANNER = "\r\nGrbl 1.1h ['$' for help]\r\n[MSG:'$H'|'$X' to unlock]"
    _locked = True
    _feed_deg_min: float | None = None

    def opened(self) -> bytes:
        self.reset()
        time.sleep(1.5 * min(self.world.clock.scale, 1))
        return self._BANNER.encode() + self.reply_end

    def unknown(self, line: str) -> Reply:
        return _UNKNOWN_SYSTEM_COMMAND if line.startswith("$") else _UNKNOWN_G_CODE

    @command("\x18")
    def reset(self) -> Reply:
        self.hold()
        for axis in map(self.axis, "XYZ"):
            axis.zero = axis.angle
        self._locked, self._feed_deg_min = True, None
        return self._BANNER

    @command("[!~]")
    def hold(self) -> Reply:
        for axis in map(self.axis, "XYZ"):
            axis.halt_at(axis.angle)
        return None

    @command(r"\?")
    def report(self) -> Reply:
        place = ",".join(f"{axis.angle - axis.zero:.3f}" for axis in map(self.axis, "XYZ"))
        moving = [self.axis(name).look() for name in "XYZ"]  # every axis must get its look
        if self._locked:
            state = "Alarm"
        elif any(moving):
            state = "Run"
        else:
            state = "Idle"
        return f"<{state}|MPos:{place}|FS:0,0>"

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
        return _LOCKED if self._locked else "ok"

    @command(rf"(?:G(?:21|90|53|0?1) ?)*((?:[XYZ]{ANGLE} ?)+)(?:F{ANGLE})?")
    def move(self, targets: str, _: str, feed: str | None) -> Reply:
        if feed:
            self._feed_deg_min = float(feed)
        if self._locked:
            return _LOCKED
        if not self._feed_deg_min:
            return _NO_FEED_RATE
        for name, target in re.findall(f"([XYZ]){ANGLE}", targets):
            axis = self.axis(name)
            if not self.go(axis, float(target) + axis.zero, self._feed_deg_min / 60):
                return f"ok\r\n{self.reset()!s}"
        return "ok"
