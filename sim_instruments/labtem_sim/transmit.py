"""The transmitting side: amplifier, coupler, field, probe and a susceptible EUT."""

import math
from collections.abc import Callable

import numpy as np

from labtem_sim.amplifier_state import AmplifierState
from labtem_sim.susceptibility import Victim
from labtem_sim.world import World, amplitude

_HALF_AM_CYCLE = np.cos(np.linspace(0, np.pi, 33))
_PROBE_NOISE_V_M = 0.05
_SLICE_S = 0.05  # a field that changes by itself is taken as steady for this long


class Transmitter:
    """Watches every change of the generator, so that a test can ask what was ever exceeded."""

    def __init__(self, world: World) -> None:
        self._world, self._spec = world, world.spec.transmit
        self._carrier = world.carriers["generator"]
        self.amplifier = AmplifierState(world)
        self.probe_at_m = (0.0, 0.0)
        self.exceeded: set[str] = set()
        self.highest_v_m: dict[float, float] = {}  # carrier field at the test point, by frequency
        self.hot_retunes = 0
        self.victim = Victim(self._spec)
        # One for each setting of the generator that lasted a while, with its weakest field.
        self.exposures: list[dict[str, float]] = []
        self._last_frequency_hz = self._carrier.frequency_hz
        self._on_since_s: float | None = None
        self._exposure: dict[str, float] | None = None
        self._reflections: dict[tuple[float, float | None], float] = {}
        self.after_exposing: Callable[[float], None] = lambda until_s: None
        world.clock.before_passing = self._pass_time
        world.far_port_wave = self._far_port_wave

    def _gain_db(self, later_s: float) -> float:
        spec, time_s = self._spec, self._world.clock.now_s + later_s
        if not self.amplifier.amplifies(self._carrier.frequency_hz):
            return -100.0
        if spec.amplifier_trip_s and spec.amplifier_trip_s[0] <= time_s < spec.amplifier_trip_s[1]:
            return -100.0
        ripple_db = spec.amplifier_ripple_db * math.sin(3 * math.log(self._carrier.frequency_hz))
        on_for_s = 0.0 if self._on_since_s is None else time_s - self._on_since_s
        return spec.amplifier_gain_db + ripple_db - min(spec.amplifier_sag_db_s * on_for_s, 100)

    def _forward_wave(self, envelope: np.ndarray | float, later_s: float = 0.0) -> np.ndarray:
        """In √W, after an amplifier that saturates smoothly (Rapp's model).

        `envelope` is the amplitude relative to the unmodulated carrier's.
        """
        if not (self._world.wiring.amplifier and self._carrier.duty):
            return np.zeros(np.shape(envelope))
        spec, carrier = self._spec, self._carrier
        linear = abs(carrier.phasor) * envelope * amplitude(self._gain_db(later_s) - 30)
        early_db = self._world.faults.get("amplifier-compression", 0)
        ceiling = amplitude(spec.amplifier_saturation_dbm - early_db - 30)
        return np.asarray(linear / (1 + (linear / ceiling) ** 4) ** 0.25)

    def _reflection(self) -> float:
        world, frequency_hz = self._world, self._carrier.frequency_hz
        if not self._carrier.on:
            return 0.0
        key = frequency_hz, world.faults.get("reflection")
        if key not in self._reflections:
            self._reflections[key] = float(abs(world.reflection(np.array([frequency_hz]))[0]))
        return self._reflections[key]

    def _net_wave(self, envelope: float = 1.0, later_s: float = 0.0) -> float:
        """In √W: the root of the forward less the reflected power, at the cell."""
        at_cell = self._forward_wave(envelope, later_s) * amplitude(-self._spec.cell_pad_db)
        return float(at_cell * np.sqrt(1 - self._reflection() ** 2))

    def _field_v_m(self, envelope: float = 1.0, later_s: float = 0.0) -> float:
        return self._net_wave(envelope, later_s) * math.hypot(*abs(self._e0_at((0.0, 0.0))))

    def _e0_at(self, at_m: tuple[float, float]) -> np.ndarray:
        """The field for 1 W of net power, so far across and up from the test point."""
        world, cell = self._world, self._world.spec.cell
        if world.solved and self._carrier.on:
            return world.solved.field(self._carrier.frequency_hz, (*at_m, 0.0))
        if not any(at_m):
            return world.e0
        # Away from the test point the field also has parts across and along the cell.
        cross = np.linalg.norm(world.e0) * amplitude(cell.cross_field_db) * np.array([1, 0, 0.5])
        return np.asarray((world.e0 + cross) * amplitude(np.dot(cell.field_slope_db_m, at_m)))

    def _far_port_wave(self, detector: str) -> float:
        """After the pad, which is the cell's termination. A peak detector reads the crests."""
        world, carrier = self._world, self._carrier
        if not (carrier.on and world.wiring.two_port) or "loose-analyser" in world.faults:
            return 0.0
        wave = self._net_wave(1 + carrier.am_depth)
        if detector != "peak":
            wave = self._net_wave() * carrier.duty
        return float(wave * amplitude(-self._spec.far_port_pad_db))

    def _pass_time(self, seconds: float) -> None:
        self._expose(seconds)
        self.after_exposing(self._world.clock.now_s + seconds)

    def _expose(self, seconds: float) -> None:
        """Put the EUT through the time that is about to pass."""
        spec, carrier, now_s = self._spec, self._carrier, self._world.clock.now_s
        if not (carrier.on and self._world.wiring.amplifier):
            self.victim.expose(carrier.frequency_hz, 0.0, now_s, seconds)
            return
        unsteady = spec.amplifier_trip_s or spec.amplifier_sag_db_s
        slices = min(max(math.ceil(seconds / _SLICE_S), 1), 1000) if unsteady else 1
        for index in range(slices):
            later_s = seconds * index / slices
            peak_v_m = self._field_v_m(1 + carrier.am_depth, later_s) if self._world.eut_on else 0
            self.victim.expose(carrier.frequency_hz, peak_v_m, now_s + later_s, seconds / slices)
            if seconds:
                self._record(self._field_v_m(1, later_s), seconds / slices)

    def _record(self, field_v_m: float, seconds: float) -> None:
        if self._exposure is None:
            self._exposure = {
                "frequency_hz": self._carrier.frequency_hz,
                "am_depth": self._carrier.am_depth,
                "duty": self._carrier.duty,
                "from_s": self._world.clock.now_s,
                "seconds": 0.0,
                "lowest_v_m": field_v_m,
            }
            self.exposures.append(self._exposure)
        self._exposure["seconds"] += seconds
        self._exposure["lowest_v_m"] = min(self._exposure["lowest_v_m"], field_v_m)

    def watch(self) -> None:
        """Note what the generator's new state does to the bench."""
        carrier = self._carrier
        frequency_hz = carrier.frequency_hz
        if carrier.on and frequency_hz != self._last_frequency_hz and carrier.level_dbm > -100:
            self.hot_retunes += 1
        self._last_frequency_hz = frequency_hz
        self._exposure = None
        if not carrier.on:
            self._on_since_s = None
        elif self._on_since_s is None:
            self._on_since_s = self._world.clock.now_s
        self._expose(0.0)
        if not (carrier.on and carrier.duty and self._world.wiring.amplifier):
            return
        self._note_exceeded_ratings()
        field_v_m = self._field_v_m()
        self.highest_v_m[frequency_hz] = max(self.highest_v_m.get(frequency_hz, 0), field_v_m)

    def _note_exceeded_ratings(self) -> None:
        spec, carrier = self._spec, self._carrier
        crest = 1 + carrier.am_depth
        peak_dbm = 20 * np.log10(self._forward_wave(crest)) + 30
        if abs(carrier.phasor) * crest > amplitude(spec.amplifier_input_rating_dbm):
            self.exceeded.add("amplifier input")
        if peak_dbm - spec.coupling_db - spec.sensor_pad_db > spec.sensor_rating_dbm:
            self.exceeded.add("sensor")
        if peak_dbm - spec.cell_pad_db > spec.termination_rating_dbm:
            self.exceeded.add("termination")
        on_far_port = self._world.channel("analyser") == "b"
        at_analyser_dbm = peak_dbm - spec.cell_pad_db - spec.far_port_pad_db
        if on_far_port and at_analyser_dbm > spec.analyser_rating_dbm:
            self.exceeded.add("analyser")

    def sensor_w(self, arm: str | None) -> float:
        """The mean power at the coupler's forward or reflected arm."""
        world = self._world
        envelope = 1 + self._carrier.am_depth * _HALF_AM_CYCLE
        forward_w = np.trapezoid(self._forward_wave(envelope) ** 2) / (len(envelope) - 1)
        forward_w *= self._carrier.duty
        if arm == "forward" and "dead-sensor" not in world.faults:
            arm_w = forward_w
        elif arm == "reflected":
            arm_w = forward_w * (self._reflection() * amplitude(-2 * self._spec.cell_pad_db)) ** 2
        else:
            arm_w = 0.0
        coupled_w = arm_w * 10 ** (-(self._spec.coupling_db + self._spec.sensor_pad_db) / 10)
        scatter = 1 + 5e-4 * world.random.normal()
        noise_w = 1e-11 * abs(world.noise(()))
        return float(coupled_w * scatter + noise_w)

    def volts(self) -> float:
        """True RMS, so AM raises it."""
        envelope = 1 + self._carrier.am_depth * _HALF_AM_CYCLE
        net_w = np.trapezoid([self._net_wave(one) ** 2 for one in envelope]) / (len(envelope) - 1)
        return float(np.sqrt(net_w * self._carrier.duty * self._world.spec.cell.impedance_ohm))

    def probe_v_m(self) -> np.ndarray:
        """What the probe shows on its three axes."""
        world, spec = self._world, self._spec
        if "dead-probe" in world.faults:
            return abs(world.random.normal(scale=_PROBE_NOISE_V_M, size=3))
        local_e0 = self._e0_at(self.probe_at_m)
        slope_db = spec.probe_slope_db_per_decade * np.log10(self._carrier.frequency_hz / 1e7)
        scatter = 1 + 1e-3 * world.random.normal(size=3)
        probe_error = amplitude(np.add(spec.probe_error_db, slope_db)) * scatter
        shown_v_m = abs(local_e0 @ world.rotation()) * self._net_wave() * probe_error
        if spec.probe_saturation_v_m:
            return shown_v_m / np.hypot(1, shown_v_m / spec.probe_saturation_v_m)
        return shown_v_m

    def eut_upset(self, over_s: float = 0.0) -> bool:
        """Whether the EUT is upset now, or at any moment while so many seconds pass."""
        clock = self._world.clock
        began_s = clock.now_s
        clock.let_pass(over_s)
        return self.victim.upset or self.victim.last_upset_s > began_s
