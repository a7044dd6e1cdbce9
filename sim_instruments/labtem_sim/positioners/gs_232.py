"""Simulated Yaesu GS-232 rotator interfaces."""

from labtem_sim.positioners.base import AbsoluteController
from labtem_sim.spec import Drive
from labtem_sim.twin import Reply, command

_DRIVES = {
    "AZ": Drive(clockwise=True, speed_deg_s=6, travel_deg=(0, 450)),
    "EL": Drive(speed_deg_s=2.7, travel_deg=(0, 180)),
}
_DONE = b"\r"
_REFUSED = "?>"


class Gs232(AbsoluteController):
    """Whole degrees, no identity and no busy flag. Model GS-232A words its replies otherwise."""

    serial = True
    line_end = b"\r"
    reply_end = b"\r\n"

    def as_shipped(self, name: str) -> Drive:
        return _DRIVES[name]

    def unknown(self, line: str) -> Reply:
        return _REFUSED

    @command("C(2?)")
    def position(self, both: str) -> Reply:
        names = ("AZ", "EL") if both else ("AZ",)
        angles = {name: round(self.axis(name).shown_deg) for name in names}
        for name in names:
            self.axis(name).look()
        if (self.unit.model or "").upper().endswith("A"):
            return "".join(f"+{angle:04d}" for angle in angles.values())
        return "  ".join(f"{name}={angle:03d}" for name, angle in angles.items())

    @command(r"W(\d{3}) (\d{3})")
    def seek(self, azimuth: str, elevation: str) -> Reply:
        targets = {self.axis("AZ"): int(azimuth), self.axis("EL"): int(elevation)}
        if not all(self.allows(axis, target) for axis, target in targets.items()):
            return _REFUSED
        for axis, target in targets.items():
            if target != axis.angle:
                self.turn_to(axis, target)
        return _DONE

    @command("X[1-4]")
    def choose_speed(self) -> Reply:
        return _DONE

    @command("S")
    def stop(self) -> Reply:
        self.halt("AZ", "EL")
        return _DONE
