"""Simulated vector network analysers. Port 1 feeds the EUT unless the operator recables it."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, ScpiTwin, Setting, command
from labtem_sim.world import amplitude

COMMON_SETTINGS = {
    "SENS1:FREQ:STAR": Setting("start", 1e7, 9e3, 67e9),
    "SENS1:FREQ:STOP": Setting("stop", 1e9, 9e3, 67e9),
    "SENS1:AVER": Setting("averaging", False),
    "SOUR1:POW": Setting("level", 0, -90, 13),
    "FORM:BORD": Setting("order", "NORM", "NORM", "SWAP"),
}
SETTINGS_WITH_CW = COMMON_SETTINGS | {
    "SENS1:FREQ:CW": Setting("cw", 1e9, 9e3, 67e9),
    "SENS1:SWE:POIN": Setting("points", 201, 1, 100001),
    "SENS1:BAND": Setting("bandwidth", 1e4, 1, 1e6),
    "FORM": Setting("format", "ASC", "ASC", "REAL,32", "REAL,64"),
}


class Vna(ScpiTwin):
    """Like the real ones, it starts with its source on."""

    _parameter: str | None = "S11"
    _data = np.zeros(1, complex)
    _pending: tuple[np.ndarray, float] | None = None

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.change("output", True)

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        carrier = self.world.carriers["vna"]
        carrier.on, carrier.level_dbm = self.state["output"], self.state["level"]

    def sweep_s(self) -> float:
        return float(self.state["points"] * (1.2 / self.state["bandwidth"] + 1e-4) + 0.005)

    def sweep(self) -> Reply:
        state = self.state
        ends = (state["start"], state["stop"]) if state["type"] == "LIN" else (state["cw"],) * 2
        end = self.world.clock.begin(self.sweep_s())
        self._pending = (
            self._ratio(self._parameter or "", np.linspace(*ends, int(state["points"]))),
            end,
        )
        return None

    def _ratio(self, parameter: str, frequency: np.ndarray) -> np.ndarray:
        world = self.world
        channel = world.channel("vna", parameter)
        reference = np.full(len(frequency), world.carriers["vna"].phasor * amplitude(-30))
        if "/" in parameter:
            first, second = world.carriers["generator"], world.carriers["generator2"]
            tuned = abs(frequency - first.frequency_hz) < self.state["bandwidth"] / 2
            reference = tuned * first.phasor * amplitude(-30 - world.spec.path.reference_loss_db)
            wave = tuned * first.phasor * world.driven(channel, 1, frequency)
            if world.cabling == "generators":
                wave = tuned * second.phasor * amplitude(-30) * np.exp(0.7j)
        elif world.cabling == "through" and world.wiring.two_port:
            to, source = (int(port) - 1 for port in parameter[1:])
            wave = reference * (
                world.scattering(frequency)[:, to, source] if to < 2 > source else 0
            )
        elif channel == "reflection" or (world.cabling == "through" and parameter == "S11"):
            wave = reference * world.reflection(frequency)
        else:
            wave = world.carriers["vna"].phasor * world.driven(channel, 1, frequency)
        noise = np.sqrt(world.noise_w(self.state["bandwidth"], 10)) * world.noise(
            (2, len(frequency))
        )
        jump = np.exp(1j * np.radians(world.faults.get("phase-jump", 0)))
        return (wave + noise[0]) / (reference + noise[1]) * jump

    def settle(self) -> None:
        if pending := self._pending:
            self.world.clock.wait_until(pending[1])
            self._data, self._pending = pending[0], None

    def data(self) -> Reply:
        if self._parameter is None:
            return self.fail(103, "CALC measurement selection set to none")
        ratio = np.resize(self._data, int(self.state["points"])) * (0.1 if self.spoilt() else 1)
        if self.is_next("overload"):
            self.fail(-300, "Device-specific error;Receiver overload")
            ratio = ratio / 2
        if self.state["format"] == "ASC":
            return self.deliver(",".join(f"{v:.9e}" for v in ratio.view(float)).encode() + b"\n")
        return self.deliver(
            self.block(ratio.view(float), "f4" if "32" in self.state["format"] else "f8")
        )


class NamedTraces(Vna):
    """A measurement has a name, and must be selected before it can be read."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.traces = {"CH1_S11_1": "S11"}

    @command(r"CALC1:PAR:SEL '(\w+)'")
    def select(self, name: str) -> Reply:
        self._parameter = self.traces.get(name)
        return None if self._parameter else self.fail(-224, "Illegal parameter value")

    @command(r"SENS1:SWE:TIME\?")
    def sweep_time(self) -> Reply:
        return f"{self.sweep_s():g}"


class KeysightPna(NamedTraces):
    identity = "Keysight Technologies,N5232B,{serial},A.13.95"
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP": Setting("output", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "CW"),
        "TRIG:SOUR": Setting("trigger", "IMM", "IMM", "MAN"),
    }

    @command(r"CALC1:PAR:CAT:EXT\?")
    def catalogue(self) -> Reply:
        return '"' + ",".join(f"{name},{what}" for name, what in self.traces.items()) + '"'

    @command(r"CALC1:PAR:DEF:EXT '(\w+)','(S[1-4][1-4]|[AB]/R1(?=,1))(?:,1)?'")
    def define(self, name: str, parameter: str) -> Reply:
        if name in self.traces:
            return self.fail(113, "Duplicate measurement name")
        self.traces[name] = parameter
        return None

    @command(r"CALC1:PAR:DEL '(\w+)'")
    def delete(self, name: str) -> Reply:
        self._parameter = None
        return None if self.traces.pop(name, None) else self.fail(-224, "Illegal parameter value")

    @command("SENS1:SWE:MODE (HOLD|SING)")
    def mode(self, mode: str) -> Reply:
        return self.sweep() if mode == "SING" else None

    @command(r"CALC1:DATA\? SDATA")
    def read(self) -> Reply:
        return self.data()


class RohdeSchwarzZnb(NamedTraces):
    identity = "Rohde-Schwarz,ZNB8-2Port,{serial},3.45"
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP1": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "POIN"),
    }

    @command(r"CALC1:PAR:SDEF '(\w+)','(S[1-4][1-4]|B[12]/A1)'")
    def define(self, name: str, parameter: str) -> Reply:
        self.traces[name] = {"B1/A1": "A/R1", "B2/A1": "B/R1"}.get(parameter, parameter)
        return None

    @command("INIT1:IMM")
    def initiate(self) -> Reply:
        return self.fail(-213, "Init ignored") if self.state["continuous"] else self.sweep()

    @command(r"CALC1:DATA\? SDATA?")
    def read(self) -> Reply:
        return self.data()


class CopperMountain(Vna):
    """No CW sweep, two points at least, and a trigger that needs the bus as its source."""

    identity = "CMT,S5065,{serial},24.1"
    settings: ClassVar = COMMON_SETTINGS | {
        "OUTP:STAT": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "TRIG:SOUR": Setting("trigger", "INT", "INT", "BUS"),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN"),
        "SENS1:SWE:POIN": Setting("points", 201, 2, 16001),
        "SENS1:BWID": Setting("bandwidth", 1e4, 1, 1e6),
        "FORM:DATA": Setting("format", "ASC", "ASC", "REAL", "REAL32"),
    }

    @command("CALC1:PAR1:(?:SEL|DEF (S[1-4][1-4]))")
    def define(self, parameter: str | None) -> Reply:
        self._parameter = parameter or self._parameter
        return None

    @command("TRIG:SING")
    def trigger(self) -> Reply:
        return (
            self.sweep() if self.state["trigger"] == "BUS" else self.fail(-211, "Trigger ignored")
        )

    @command(r"CALC1:SEL:DATA:SDAT\?")
    def read(self) -> Reply:
        return self.data()
