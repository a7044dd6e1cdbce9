"""A simulated rotctld, Hamlib's rotator server, as version 4.5 answers."""

from labtem_sim.positioners.base import ANGLE, AbsoluteController
from labtem_sim.spec import Drive
from labtem_sim.twin import Reply, command

_DRIVES = {
    "AZ": Drive(clockwise=True, speed_deg_s=6, travel_deg=(-180, 450)),
    "EL": Drive(speed_deg_s=6, travel_deg=(0, 90)),
}
_DONE = "RPRT 0"
_INVALID_PARAMETER = "RPRT -1"


class Rotctld(AbsoluteController):
    """No busy flag, and no answer to what it does not know."""

    def as_shipped(self, name: str) -> Drive:
        return _DRIVES[name]

    def unknown(self, line: str) -> Reply:
        return None

    @command(r"_|\\get_info")
    def identify(self) -> Reply:
        return "SIMULATED rotator"

    @command(r"\\dump_state")
    def describe(self) -> Reply:
        lines = ["1", "1"]  # the protocol's version, and the rotator's model
        for name in _DRIVES:
            lowest, highest = self.axis(name).travel_deg
            lines += [f"min_{name.lower()}={lowest:f}", f"max_{name.lower()}={highest:f}"]
        return "\n".join([*lines, "south_zero=0", "rot_type=AzEl", "done"])

    @command(r"p|\\get_pos")
    def position(self) -> Reply:
        reply = "\n".join(f"{self.axis(name).shown_deg:.2f}" for name in _DRIVES)
        for name in _DRIVES:
            self.axis(name).look()
        return reply

    @command(rf"(?:P|\\set_pos) {ANGLE} {ANGLE}")
    def seek(self, azimuth: str, elevation: str) -> Reply:
        targets = {self.axis("AZ"): float(azimuth), self.axis("EL"): float(elevation)}
        if not all(self.allows(axis, target) for axis, target in targets.items()):
            return _INVALID_PARAMETER
        for axis, target in targets.items():
            if target != axis.angle:
                self.turn_to(axis, target)
        return _DONE

    @command(r"S|\\stop")
    def stop(self) -> Reply:
        self.halt("AZ", "EL")
        return _DONE
