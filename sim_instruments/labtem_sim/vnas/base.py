"""What all simulated vector network analysers share."""

from typing import Any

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
