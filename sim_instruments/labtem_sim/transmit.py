"""The transmitting side: amplifier, coupler, field, probe and a susceptible EUT."""

import numpy as np

from labtem_sim.world import World, amplitude

_CYCLE = np.cos(np.linspace(0, np.pi, 33))


class Transmitter:
    """Watches every change of the generator, so that a test can ask what was ever exceeded."""

    def __init__(self, world: World) -> None:
        self._world, self._spec = world, world.spec.transmit
        self._carrier = world.carriers["generator"]
        self.probe_at_m = (0.0, 0.0)
        self.exceeded: set[str] = set()
        self.highest_v_m: dict[float, float] = {}  # carrier field at the test point, by frequency
        self.hot_retunes = 0
        self._was_hz = self._carrier.frequency_hz

    def _forward(self, envelope: np.ndarray | float) -> np.ndarray:
        """In √W, after an amplifier that saturates smoothly (Rapp's model)."""
        spec, carrier = self._spec, self._carrier
        ripple_db = spec.amplifier_ripple_db * np.sin(3 * np.log(carrier.frequency_hz))
        linear = abs(carrier.phasor) * envelope * amplitude(spec.amplifier_gain_db + ripple_db - 30)
        early_db = self._world.faults.get("amplifier-compression", 0)
        ceiling = amplitude(spec.amplifier_saturation_dbm - early_db - 30)
        return np.asarray(
            linear / (1 + (linear / ceiling) ** 4) ** 0.25 * self._world.wiring.amplifier
        )

    def _reflection(self) -> float:
        return float(abs(self._world.reflection(np.array([self._carrier.frequency_hz]))[0]))

    def _net(self, envelope: float = 1.0) -> float:
        return float(self._forward(envelope) * np.sqrt(1 - self._reflection() ** 2))

    def watch(self) -> None:
        spec, carrier = self._spec, self._carrier
        if carrier.on and carrier.frequency_hz != self._was_hz and carrier.level_dbm > -100:
            self.hot_retunes += 1
        self._was_hz = carrier.frequency_hz
        if not carrier.on or not self._world.wiring.amplifier:
            return
        crest = 1 + carrier.am_depth
        peak_dbm = 20 * np.log10(self._forward(crest)) + 30
        for name, excess in (
            (
                "amplifier input",
                abs(carrier.phasor) * crest > amplitude(spec.amplifier_input_rating_dbm),
            ),
            ("sensor", peak_dbm - spec.coupling_db > spec.sensor_rating_dbm),
            ("termination", peak_dbm > spec.termination_rating_dbm),
        ):
            if excess:
                self.exceeded.add(name)
        field = self._net() * float(np.linalg.norm(self._world.e0))
        key = carrier.frequency_hz
        self.highest_v_m[key] = max(self.highest_v_m.get(key, 0), field)

    def sensor_w(self, arm: str | None) -> float:
        """The mean power at the coupler's forward or reflected arm."""
        world = self._world
        power = np.trapezoid(self._forward(1 + self._carrier.am_depth * _CYCLE) ** 2) / 32
        share = {"forward": "dead-sensor" not in world.faults, "reflected": self._reflection() ** 2}
        coupled = power * share.get(arm or "", 0) * 10 ** (-self._spec.coupling_db / 10)
        return float(coupled * (1 + 5e-4 * world.random.normal()) + 1e-11 * abs(world.noise(())))

    def volts(self) -> float:
        return self._net() * float(np.sqrt(self._world.spec.cell.impedance_ohm))

    def probe_v_m(self) -> np.ndarray:
        """What the probe shows on its three axes."""
        world, spec = self._world, self._spec
        cell = world.spec.cell
        size = np.linalg.norm(world.e0) * amplitude(np.dot(cell.field_slope_db_m, self.probe_at_m))
        off_centre = any(self.probe_at_m) * amplitude(cell.cross_field_db)
        direction = world.e0 / np.linalg.norm(world.e0) + [off_centre, 0, off_centre / 2]
        slope_db = spec.probe_slope_db_per_decade * np.log10(self._carrier.frequency_hz / 1e7)
        error = amplitude(np.add(spec.probe_error_db, slope_db)) * (
            1 + 1e-3 * world.random.normal(size=3)
        )
        return abs(direction @ world.rotation()) * size * self._net() * error

    def eut_upset(self) -> bool:
        low, high = self._spec.failure_band_hz
        peak = self._net(1 + self._carrier.am_depth) * np.linalg.norm(self._world.e0)
        return bool(low <= self._carrier.frequency_hz <= high and peak >= self._spec.failure_v_m)
