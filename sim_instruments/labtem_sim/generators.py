"""Simulated signal generators."""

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
    full_depth: ClassVar[float] = 100

    def change(self, name: str, value: Any) -> None:
        state, carrier = self.state, self.world.carriers[self.role]
        state[name] = value
        carrier.frequency_hz, carrier.level_dbm = state["frequency"], state["level"]
        carrier.on, carrier.phase_deg = state["output"], state.get("phase", 0)
        modulated = state["am"] and state["am_source"] == "INT" and state.get("master", True)
        carrier.am_depth = modulated * state["depth"] / self.full_depth
        self.transmitter.watch()

    @command(r"\*RST")
    def reset(self) -> Reply:
        super().reset()
        self.change("output", False)
        return None


class RohdeSchwarzSmb(Generator):
    identity = "Rohde&Schwarz,SMB100A,{serial},5.00"
    settings: ClassVar = SCPI_SETTINGS | {
        "SOUR:FREQ:CW": Setting("frequency", 1e9, 9e3, 6e9),
        "SOUR:POW:POW": Setting("level", -30, -145, 25),
        "LFO1:FREQ": Setting("rate", 1e3, 0.1, 1e6),
    }


class KeysightMxg(Generator):
    """AM does nothing until the master modulation switch is on too."""

    identity = "Agilent Technologies,N5181A,{serial},A.01.80"
    settings: ClassVar = SCPI_SETTINGS | {
        "SOUR:FREQ": Setting("frequency", 1e9, 100e3, 6e9),
        "SOUR:POW": Setting("level", -110, -110, 23),
        "AM:INT:FREQ": Setting("rate", 400, 0.1, 2e6),
        "OUTP:MOD:STAT": Setting("master", False),
    }


class SiglentSsg(Generator):
    identity = "Siglent Technologies,SSG3021X,{serial},3.1.21"
    full_depth = 1
    settings: ClassVar = AM_SETTINGS | {
        "OUTP": Setting("output", False),
        "FREQ": Setting("frequency", 1e9, 9e3, 2.1e9),
        "POW": Setting("level", -110, -110, 13),
        "AM:DEPT": Setting("depth", 0.5, 0, 1),
        "AM:FREQ": Setting("rate", 1e3, 0.1, 1e5),
        "MOD": Setting("master", False),
    }
