"""What all simulated vector network analysers share."""

from typing import Any

import numpy as np

from labtem_sim.twin import PendingSweep, Reply, ScpiTwin, Setting, command
from labtem_sim.world import amplitude

_Waves = tuple[np.ndarray, np.ndarray]  # in √W, at the test receiver and the reference receiver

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
    _pending: PendingSweep | None = None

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
        if state["type"] == "LIN":
            start_hz, stop_hz = state["start"], state["stop"]
        else:
            start_hz = stop_hz = state["cw"]
        frequency_hz = np.linspace(start_hz, stop_hz, int(state["points"]))
        ends_at = self.world.clock.begin(self.sweep_s())
        self._pending = PendingSweep(self._ratio(self._parameter or "", frequency_hz), ends_at)
        return None

    def _ratio(self, parameter: str, frequency_hz: np.ndarray) -> np.ndarray:
        world = self.world
        if "/" in parameter:
            wave, reference = self._waves_from_generators(parameter, frequency_hz)
        else:
            wave, reference = self._waves_from_own_source(parameter, frequency_hz)
        noise_wave = np.sqrt(world.noise_w(self.state["bandwidth"], attenuation_db=10))
        wave_noise, reference_noise = noise_wave * world.noise((2, len(frequency_hz)))
        phase_jump = np.exp(1j * np.radians(world.faults.get("phase-jump", 0)))
        return (wave + wave_noise) / (reference + reference_noise) * phase_jump

    def _waves_from_generators(self, parameter: str, frequency_hz: np.ndarray) -> _Waves:
        """For a ratio such as A/R1. R1 has a sample of the first generator."""
        world = self.world
        first, second = world.carriers["generator"], world.carriers["generator2"]
        in_if_filter = abs(frequency_hz - first.frequency_hz) < self.state["bandwidth"] / 2
        first_phasor = np.where(in_if_filter, first.phasor, 0)
        second_phasor = np.where(in_if_filter, second.phasor, 0)
        reference = first_phasor * amplitude(-30 - world.spec.path.reference_loss_db)
        if world.cabling == "generators":
            wave = second_phasor * amplitude(-30) * np.exp(0.7j)
        else:
            wave = first_phasor * world.driven(world.channel("vna", parameter), 1, frequency_hz)
        return wave, reference

    def _waves_from_own_source(self, parameter: str, frequency_hz: np.ndarray) -> _Waves:
        """For an S-parameter."""
        world = self.world
        channel = world.channel("vna", parameter)
        source = world.carriers["vna"].phasor
        reference = np.full(len(frequency_hz), source * amplitude(-30))
        if world.cabling == "through" and world.wiring.two_port:
            to_port, from_port = map(int, parameter[1:])
            if max(to_port, from_port) > 2:  # nothing is connected there
                return np.zeros_like(reference), reference
            wave = reference * world.scattering(frequency_hz)[:, to_port - 1, from_port - 1]
        elif channel == "reflection" or (world.cabling == "through" and parameter == "S11"):
            wave = reference * world.reflection(frequency_hz)
        else:
            wave = source * world.driven(channel, 1, frequency_hz)
        return wave, reference

    def settle(self) -> None:
        if pending := self._pending:
            self.world.clock.wait_until(pending.ends_at)
            self._data, self._pending = pending.values, None

    def data(self) -> Reply:
        if self._parameter is None:
            return self.fail(103, "CALC measurement selection set to none")
        ratio = np.resize(self._data, int(self.state["points"]))
        if self.spoilt():
            ratio = ratio * 0.1
        if self.is_next("overload"):
            self.fail(-300, "Device-specific error;Receiver overload")
            ratio = ratio / 2
        parts = ratio.view(float)  # real and imaginary in turn
        if self.state["format"] == "ASC":
            return self.deliver(",".join(f"{part:.9e}" for part in parts).encode() + b"\n")
        dtype = "f4" if "32" in self.state["format"] else "f8"
        return self.deliver(self.block(parts, dtype))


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
