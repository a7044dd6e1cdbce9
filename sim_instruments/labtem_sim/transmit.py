"""The transmitting side: amplifier, coupler, field, probe and a susceptible EUT."""

import numpy as np

from labtem_sim.world import World, amplitude

_HALF_AM_CYCLE = np.cos(np.linspace(0, np.pi, 33))


class Transmitter:
    """Watches every change of the generator, so that a test can ask what was ever exceeded."""

    def __init__(self, world: World) -> None:
        self._world, self._spec = world, world.spec.transmit
        self._carrier = world.carriers["generator"]
        self.probe_at_m = (0.0, 0.0)
        self.exceeded: set[str] = set()
        self.highest_v_m: dict[float, float] = {}  # carrier field at the test point, by frequency
        self.hot_retunes = 0
        self._last_frequency_hz = self._carrier.frequency_hz

    def _forward_wave(self, envelope: np.ndarray | float) -> np.ndarray:
        """In √W, after an amplifier that saturates smoothly (Rapp's model).

        `envelope` is the amplitude relative to the unmodulated carrier's.
        """
        if not self._world.wiring.amplifier:
            return np.zeros(np.shape(envelope))
        spec, carrier = self._spec, self._carrier
        ripple_db = spec.amplifier_ripple_db * np.sin(3 * np.log(carrier.frequency_hz))
        linear = abs(carrier.phasor) * envelope * amplitude(spec.amplifier_gain_db + ripple_db - 30)
        early_db = self._world.faults.get("amplifier-compression", 0)
        ceiling = amplitude(spec.amplifier_saturation_dbm - early_db - 30)
        return np.asarray(linear / (1 + (linear / ceiling) ** 4) ** 0.25)

    def _reflection(self) -> float:
        return float(abs(self._world.reflection(np.array([self._carrier.frequency_hz]))[0]))

    def _net_wave(self, envelope: float = 1.0) -> float:
        """In √W: the root of the forward less the reflected power."""
        return float(self._forward_wave(envelope) * np.sqrt(1 - self._reflection() ** 2))

    def watch(self) -> None:
        """Note what the generator's new state does to the bench."""
        carrier = self._carrier
        frequency_hz = carrier.frequency_hz
        if carrier.on and frequency_hz != self._last_frequency_hz and carrier.level_dbm > -100:
            self.hot_retunes += 1
        self._last_frequency_hz = frequency_hz
        if not carrier.on or not self._world.wiring.amplifier:
            return
        self._note_exceeded_ratings()
        field_v_m = self._net_wave() * float(np.linalg.norm(self._world.e0))
        self.highest_v_m[frequency_hz] = max(self.highest_v_m.get(frequency_hz, 0), field_v_m)

    def _note_exceeded_ratings(self) -> None:
        spec, carrier = self._spec, self._carrier
        crest = 1 + carrier.am_depth
        peak_dbm = 20 * np.log10(self._forward_wave(crest)) + 30
        if abs(carrier.phasor) * crest > amplitude(spec.amplifier_input_rating_dbm):
            self.exceeded.add("amplifier input")
        if peak_dbm - spec.coupling_db > spec.sensor_rating_dbm:
            self.exceeded.add("sensor")
        if peak_dbm > spec.termination_rating_dbm:
            self.exceeded.add("termination")

    def sensor_w(self, arm: str | None) -> float:
        """The mean power at the coupler's forward or reflected arm."""
        world = self._world
        envelope = 1 + self._carrier.am_depth * _HALF_AM_CYCLE
        forward_w = np.trapezoid(self._forward_wave(envelope) ** 2) / (len(envelope) - 1)
        if arm == "forward" and "dead-sensor" not in world.faults:
            arm_w = forward_w
        elif arm == "reflected":
            arm_w = forward_w * self._reflection() ** 2
        else:
            arm_w = 0.0
        coupled_w = arm_w * 10 ** (-self._spec.coupling_db / 10)
        scatter = 1 + 5e-4 * world.random.normal()
        noise_w = 1e-11 * abs(world.noise(()))
        return float(coupled_w * scatter + noise_w)

    def volts(self) -> float:
        return self._net_wave() * float(np.sqrt(self._world.spec.cell.impedance_ohm))

    def probe_v_m(self) -> np.ndarray:
        """What the probe shows on its three axes."""
        world, spec = self._world, self._spec
        cell = world.spec.cell
        e0_size = np.linalg.norm(world.e0)
        local_e0 = e0_size * amplitude(np.dot(cell.field_slope_db_m, self.probe_at_m))
        # Away from the test point the field also has parts across and along the cell.
        cross_field = amplitude(cell.cross_field_db) if any(self.probe_at_m) else 0.0
        direction = world.e0 / e0_size + [cross_field, 0, cross_field / 2]
        slope_db = spec.probe_slope_db_per_decade * np.log10(self._carrier.frequency_hz / 1e7)
        scatter = 1 + 1e-3 * world.random.normal(size=3)
        probe_error = amplitude(np.add(spec.probe_error_db, slope_db)) * scatter
        return abs(direction @ world.rotation()) * local_e0 * self._net_wave() * probe_error

    def eut_upset(self) -> bool:
        spec, carrier = self._spec, self._carrier
        low_hz, high_hz = spec.failure_band_hz
        peak_v_m = self._net_wave(1 + carrier.am_depth) * np.linalg.norm(self._world.e0)
        return bool(low_hz <= carrier.frequency_hz <= high_hz and peak_v_m >= spec.failure_v_m)
