"""What all simulated signal generators share."""

from typing import Any, ClassVar

from labtem_sim.twin import Reply, ScpiTwin, Setting, command

AM_SETTINGS = {
    "AM:SOUR": Setting("am_source", "EXT", "INT", "EXT"),
    "AM:STAT": Setting("am", False),
}
SCPI_SETTINGS = AM_SETTINGS | {
    "OUTP:STAT": Setting("output", False),
    "UNIT:POW": Setting("unit", "DBM", "DBM"),
    "SOUR:FREQ:MODE": Setting("mode", "CW", "CW"),
    "SOUR:PHAS": Setting("phase", 0, -180, 180),
    "AM:DEPT": Setting("depth", 30, 0, 100),
}


class Generator(ScpiTwin):
    full_depth: ClassVar[float] = 100  # the value of AM:DEPT that means 100 %

    def change(self, name: str, value: Any) -> None:
        state, carrier = self.state, self.world.carriers[self.role]
        state[name] = value
        carrier.frequency_hz, carrier.level_dbm = state["frequency"], state["level"]
        carrier.on, carrier.phase_deg = state["output"], state.get("phase", 0)
        modulated = state["am"] and state["am_source"] == "INT" and state.get("master", True)
        carrier.am_depth = state["depth"] / self.full_depth if modulated else 0.0
        self.transmitter.watch()

    @command(r"\*RST")
    def reset(self) -> Reply:
        super().reset()
        self.change("output", False)
        return None
