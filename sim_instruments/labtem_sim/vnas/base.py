"""What all simulated vector network analysers share."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from labtem_sim.twin import PendingSweep, Reply, ScpiTwin, Setting, command
from labtem_sim.vnas import effects, free_running
from labtem_sim.world import amplitude

_Waves = tuple[np.ndarray, np.ndarray]  # in √W, at the test receiver and the reference receiver

COMMON_SETTINGS = {
    "SENS1:FREQ:STAR": Setting("start", 1e7, 9e3, 67e9),
    "SENS1:FREQ:STOP": Setting("stop", 1e9, 9e3, 67e9),
    "SENS1:AVER": Setting("averaging", False, left=(True,)),
    "SENS1:CORR:STAT": Setting("correction", True),
    "SOUR1:POW": Setting("level", 0, -90, 13, left=(5,)),
    "FORM:BORD": Setting("order", "NORM", "NORM", "SWAP"),
}
SETTINGS_WITH_CW = COMMON_SETTINGS | {
    "SENS1:FREQ:CW": Setting("cw", 1e9, 9e3, 67e9),
    "SENS1:SWE:POIN": Setting("points", 201, 1, 100001),
    "SENS1:BAND": Setting("bandwidth", 1e4, 1, 1e6),
    "FORM": Setting("format", "ASC", "ASC", "REAL,32", "REAL,64"),
}


class Model(NamedTuple):
    low_hz: float
    high_hz: float
    most_dbm: float
    ports: int


class Vna(ScpiTwin):
    """Like the real ones, it starts with its source on.

    The first of `models` is the default. `calibrated_hz` is the range of the stored calibration;
    None stands for one that was made for whichever sweep is set. `highest_dbm` is the most that
    has left any port in a sweep.
    """

    models: ClassVar[dict[str, Model]]
    calibrated_hz: tuple[float, float] | None = None
    other_channel_dbm: float | None = None  # the level of another channel that sweeps
    highest_dbm = -np.inf

    _parameter: str | None = "S11"
    _data = np.zeros(1, complex)
    _pending: PendingSweep | None = None

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.model_name = self.unit.model or next(iter(self.models))
        self.model = self.models.get(self.model_name) or next(iter(self.models.values()))
        self.change("output", True)

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return self.identity.format(model=self.model_name, serial=f"SIMULATED-{self.role.upper()}")

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self.other_channel_dbm = self.model.most_dbm if random.random() < 0.5 else None
        self.calibrated_hz = self.model[:2] if random.random() < 0.5 else None
        self.state["correction"] = random.random() < 0.9

    def change(self, name: str, value: Any) -> None:
        state, model = self.state, self.model
        if name in ("start", "stop", "cw") and not model.low_hz <= value <= model.high_hz:
            raise ValueError(value)
        if name == "level" and value > model.most_dbm:
            raise ValueError(value)
        state[name] = value
        if name == "start":
            state["stop"] = max(state["stop"], value)
        elif name == "stop":
            state["start"] = min(state["start"], value)
        carrier = self.world.carriers["vna"]
        carrier.on, carrier.level_dbm = state["output"], effects.highest_port_dbm(state)

    def span_hz(self) -> tuple[float, float]:
        state = self.state
        if state["type"] in ("CW", "POIN"):
            return state["cw"], state["cw"]
        return state["start"], state["stop"]

    def is_within_calibration(self) -> bool:
        low_hz, high_hz = self.calibrated_hz or (0, np.inf)
        start_hz, stop_hz = self.span_hz()
        return low_hz <= start_hz and stop_hz <= high_hz

    def is_corrected(self) -> bool:
        return self.state["correction"] and self.is_within_calibration()

    def sweep_s(self) -> float:
        return float(self.state["points"] * (1.2 / self.state["bandwidth"] + 1e-4) + 0.005)

    def sweep(self) -> Reply:
        ratio = self.measure(self._parameter or "")
        self._pending = PendingSweep(ratio, self.world.clock.begin(self.sweep_s()))
        return None

    def measure(self, parameter: str) -> np.ndarray:
        frequency_hz = self.frequency_hz()
        if (carrier := self.world.carriers["vna"]).on:
            levels_dbm = (self.highest_dbm, carrier.level_dbm, self.other_channel_dbm)
            self.highest_dbm = max(level for level in levels_dbm if level is not None)
        ratio = self._ratio(parameter, frequency_hz)
        if parameter.startswith("S") and not self.is_corrected():
            ratio = effects.uncorrected(ratio, frequency_hz, parameter)
        return effects.processed(ratio, frequency_hz, self.state)

    def frequency_hz(self) -> np.ndarray:
        spacing = np.geomspace if self.state["type"] == "LOG" else np.linspace
        return spacing(*self.span_hz(), int(self.state["points"]))

    def _ratio(self, parameter: str, frequency_hz: np.ndarray) -> np.ndarray:
        world = self.world
        if any(route.antenna for route in world.wiring.routes) and "R1" in parameter:
            channel, point_s = world.channel("vna", parameter), self.sweep_s() / len(frequency_hz)
            wave, reference = free_running.heard(
                world, channel, frequency_hz, self.state["bandwidth"], point_s
            )
        elif "R1" in parameter:
            wave, reference = self._waves_from_generators(parameter, frequency_hz)
        else:
            wave, reference = self._waves_from_own_source(parameter, frequency_hz)
        noise_wave = np.sqrt(world.noise_w(self.state["bandwidth"], attenuation_db=10))
        wave_noise, reference_noise = noise_wave * world.noise((2, len(frequency_hz)))
        if parameter == "R1":  # one receiver alone, in √mW
            return (reference + reference_noise) * amplitude(30)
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
        """As long as it takes on the simulator's clock."""
        return f"{self.sweep_s() * self.world.clock.scale:g}"
