"""Simulated Mini-Circuits RC switches."""

from labtem_sim.twin import Reply, Twin, command


class MiniCircuitsSwitch(Twin):
    reply_end = b"\r\n"

    def opened(self) -> bytes:
        return b"\n"

    def unknown(self, line: str) -> Reply:
        known = {"MN?": "MN=RC-4SPDT-A18", "SN?": "SN=SIMULATED"}
        return known.get(line, "-99 Unrecognized Command")

    @command("SET([A-H])=([01])")
    def set(self, pole: str, state: str) -> Reply:
        if pole > "D":
            return "0"
        if self.world.poles.get(pole, 0) != int(state):
            self.world.clock.wait_until(self.world.clock.begin(0.025))
        self.world.poles[pole] = int(state)
        return "1"

    @command(r"SWPORT\?")
    def states(self) -> Reply:
        return str(sum(state << "ABCD".index(pole) for pole, state in self.world.poles.items()))
