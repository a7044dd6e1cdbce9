"""The one physical world behind all the instruments. Phasors are RMS; waves are in √W."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from labtem_sim.connected_cell import ConnectedCell, with_solved_cell
from labtem_sim.field_sources import field_v_m
from labtem_sim.motion import Clock, Stage, about
from labtem_sim.open_cell import OpenCell
from labtem_sim.solved_cell import SolvedCell
from labtem_sim.spec import Ambient, Source, Wiring, WorldSpec

LIGHT_M_S = 299_792_458.0
_THERMAL_NOISE_W_HZ = 4e-21  # kT at 290 K
# A night's drift of level is drawn for each bin of frequency, and repeats after so many bins.
_DRIFT_BIN_HZ = 1e5
_DRIFT_BINS = 1009
_WANDER_RATES_HZ = (7.3, 0.31)
_OPEN_SHIELDING_DB, _CLOSED_SHIELDING_DB = 20.0, 100.0


def amplitude(db: Any) -> Any:
    return 10 ** (db / 20)


def _in_power(waves: list[complex]) -> complex:
    """Unlocked waves together. Only a single one has a phase."""
    return waves[0] if len(waves) == 1 else complex(np.linalg.norm(waves))


@dataclass
class Carrier:
    """What a generator, or a VNA's source, puts out."""

    frequency_hz: float = 1e9
    level_dbm: float = -110.0
    phase_deg: float = 0.0
    am_depth: float = 0.0
    on: bool = False
    duty: float = 1.0  # of its pulses; 0 where they wait for a trigger that never comes

    @property
    def phasor(self) -> complex:
        """In √mW."""
        if not self.on:
            return 0j
        return complex(amplitude(self.level_dbm) * np.exp(1j * np.radians(self.phase_deg)))


def _with_open_cell(spec: WorldSpec, wiring: Wiring) -> WorldSpec:
    """What the world file leaves out of an open cell follows from its septum."""
    cell = spec.cell
    if not (wiring.open_sided and (height_m := cell.septum_height_m or wiring.septum_height_m)):
        return spec
    plates = OpenCell(height_m, cell.septum_width_ratio * height_m)
    own = {"e0": (0.0, plates.e0), "impedance_ohm": plates.impedance_ohm, "length_m": 8 * height_m}
    left_out = {key: value for key, value in own.items() if key not in cell.model_fields_set}
    return spec.model_copy(update={"cell": cell.model_copy(update=left_out)})


class World:
    def __init__(
        self, spec: WorldSpec, wiring: Wiring, faults: dict[str, float], scale: float, night: int,
        solved: SolvedCell | None = None,
    ) -> None:  # fmt: skip
        spec = with_solved_cell(spec, wiring, faults, solved) if solved else spec
        spec = _with_open_cell(spec, wiring)
        self.spec, self.wiring, self.faults = spec, wiring, faults
        self.solved = ConnectedCell(solved, *self.transitions(np.empty(0))[:2]) if solved else None
        # A twin that is asked for what the solution lacks keeps the reason, and drops its link.
        self.refusal: str | None = None
        self.on_refusal: Callable[[str], None] = lambda reason: None
        self.clock = Clock(scale)
        self.stage = Stage(wiring.motors, self.clock)
        self.random = np.random.default_rng([spec.seed, night])
        self.source_distance_m = wiring.source_distance_m
        self._cell_e0 = np.array([*(spec.cell.e0 or wiring.e0), 0.0])
        self.carriers = {role: Carrier() for role in ("generator", "generator2", "vna")}
        # The amplifier's wave at port b in √W, as a detector weighs it.
        self.far_port_wave: Callable[[str], float] = lambda detector: 0.0
        self.poles: dict[str, int] = {}
        self.eut_on = True
        self.cabling = "normal"  # or "through" the cell, or "generators" into the VNA
        self.shift_m = 0.0
        self.antenna_fixed_to = "eut"
        self.counts = {"reading": 0, "move": 0, "placement": 0}
        self._poses_seen: list[bytes] = []
        self._frequency_drift = 1 + 1e-6 * spec.night.frequency_ppm * self.random.normal()
        common_db = spec.night.common_db * self.random.normal()
        self._level_drift_db = common_db + spec.night.per_line_db * self.random.normal(
            size=_DRIFT_BINS
        )

    @property
    def e0(self) -> np.ndarray:
        """At the test point. That of a guide or an antenna follows the generator's frequency."""
        if not (source := self.wiring.field_source):
            return self._cell_e0
        frequency_hz = self.carriers["generator"].frequency_hz
        size = field_v_m(source, self.spec.field_source, frequency_hz, self.source_distance_m)
        return np.array([0, max(size, 1e-9), 0])

    def strikes(self, fault: str, counter: str) -> bool:
        """Whether a fault is set for the reading or move that was last counted."""
        return self.faults.get(fault) == self.counts[counter]

    def noise(self, shape: Any) -> np.ndarray:
        """Complex, with a mean power of one."""
        return (self.random.normal(size=shape) + 1j * self.random.normal(size=shape)) / np.sqrt(2)

    def rotation(self) -> np.ndarray:
        """How the EUT really lies."""
        rotation = self.stage.rotation
        pose = np.round(rotation * 100).astype(int).tobytes()
        if pose not in self._poses_seen:
            self._poses_seen.append(pose)
        position_number = self._poses_seen.index(pose) + 1
        if self.faults.get("misplaced") == position_number:
            return about("x", 90) @ rotation
        slip_deg = self.faults.get("axis-slip", 0) if position_number == 2 else 0
        return about("z", slip_deg) @ rotation

    def moments(self, source: Source, frequency_hz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(frequencies, 3) each, in the EUT's frame."""
        fall = np.minimum(1, source.rolloff_hz / frequency_hz)[:, None]
        return (
            fall * source.electric * np.exp(1j * np.radians(source.electric_phase_deg)),
            fall**2 * source.magnetic * np.exp(1j * np.radians(source.magnetic_phase_deg)),
        )

    def tones_hz(self, source: Source) -> np.ndarray:
        if source.comb_hz is None:
            return np.array(source.tones_hz, float)
        comb = source.comb_hz * np.arange(1, int(source.comb_stop_hz / source.comb_hz) + 1)
        return np.union1d(comb, source.tones_hz)

    def detuning(self, source: Source, at_s: Any) -> Any:
        """Its lines' frequencies at these times, over those in the world file."""
        if source.drift:
            most_ppm = source.drift.most_ppm
            return 1 + 1e-6 * np.clip(source.drift.ppm_s * at_s, -most_ppm, most_ppm)
        if not source.is_plain:
            return np.ones_like(at_s)
        swings = [np.sin(2 * np.pi * rate * at_s + source.clock) for rate in _WANDER_RATES_HZ]
        return self._frequency_drift * (1 + 1e-6 * source.wander_ppm * np.mean(swings, axis=0))

    def transitions(self, frequency_hz: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each lossless transition's reflection from inside and transmission, and half the line."""
        cell = self.spec.cell
        inside = np.full(2, (50 - cell.impedance_ohm) / (50 + cell.impedance_ohm), complex)
        if cell.vswr:
            size = np.subtract(cell.vswr, 1) / np.add(cell.vswr, 1)
            inside = size * np.exp(1j * np.radians(cell.vswr_phase_deg))
        half_line = np.exp(-1j * np.pi * frequency_hz * cell.length_m / LIGHT_M_S)
        return inside, np.sqrt(1 - abs(inside) ** 2), half_line

    def port_waves(self, source: Source, frequency_hz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By reciprocity with the field that travels in from each port."""
        rotation = self.rotation()
        k = 2 * np.pi * frequency_hz / LIGHT_M_S
        electric, magnetic = (moment @ rotation.T for moment in self.moments(source, frequency_hz))
        place = rotation @ source.at_m + self.stage.table @ self.spec.off_centre_m
        if self.solved:
            place[2] += self.shift_m
            at_a, at_b = self.solved.port_waves(frequency_hz, place, electric, magnetic)
            return at_a * self.source_gain(frequency_hz), at_b * self.source_gain(frequency_hz)
        lead = np.exp(1j * k * (place[2] + self.shift_m))
        by_electric = electric @ self.e0
        by_magnetic = 1j * k * (magnetic[:, 1] * self.e0[0] - magnetic[:, 0] * self.e0[1])  # m × z
        toward_a = -(by_electric + by_magnetic) / 2 * lead
        toward_b = -(by_electric - by_magnetic) / 2 / lead

        # Each wave also comes back from the far transition, and then bounces between the two.
        (back_a, back_b), (out_a, out_b), half_line = self.transitions(frequency_hz)
        if not self.wiring.two_port:
            back_b = out_b = 0
        bounces = 1 - back_a * back_b * half_line**4
        scale = self.source_gain(frequency_hz) * half_line / bounces
        at_a = (toward_a + back_b * half_line**2 * toward_b) * out_a * scale
        at_b = (toward_b + back_a * half_line**2 * toward_a) * out_b * scale
        if self.wiring.open_sided and all(route.channel == "a" for route in self.wiring.routes):
            # What the load on the far port reflects comes back through the cell.
            s, load = self.scattering(frequency_hz), self._load()
            at_a = at_a + at_b * load * s[:, 0, 1] / (1 - s[:, 1, 1] * load)
        return at_a, at_b

    def ambient_wave(self, ambient: Ambient) -> float:
        """At port a. The septum picks up what the cell lets in of the room's field."""
        shielding_db = self.spec.cell.shielding_db
        if shielding_db is None:
            shielding_db = _OPEN_SHIELDING_DB if self.wiring.open_sided else _CLOSED_SHIELDING_DB
        inside_v_m = amplitude(ambient.field_dbuv_m - 120 - shielding_db)
        return float(inside_v_m / np.linalg.norm(self.e0))

    def _load(self) -> float:
        return self.faults.get("reflection", self.spec.cell.termination)

    def source_gain(self, frequency_hz: np.ndarray) -> np.ndarray:
        """The EUT's amplitude tonight, relative to that in the world file."""
        if "radiator-off" in self.faults:
            return np.zeros(len(frequency_hz))
        nominal_hz = frequency_hz / self._frequency_drift
        bins = np.round(nominal_hz / _DRIFT_BIN_HZ).astype(int) % _DRIFT_BINS
        return amplitude(self._level_drift_db[bins])

    def channel(self, receiver: str, parameter: str = "") -> str | None:
        """The cell's channel that reaches a receiver, as the switch now stands."""
        for route in self.wiring.routes:
            closed = all(self.poles.get(pole, 0) == state for pole, state in route.poles.items())
            if closed and (route.receiver, route.parameter) == (receiver, parameter):
                return route.channel
        return None

    def received(self, channel: str | None, a: Any, b: Any, frequency_hz: np.ndarray) -> np.ndarray:
        """Port waves after the hybrid, the cable and the preamplifier."""
        path = self.spec.path
        hybrid = amplitude(-path.hybrid_loss_db) / np.sqrt(2)
        waves = {"a": a, "b": b, "sum": (a + b) * hybrid, "diff": (a - b) * hybrid}
        wave = waves.get(channel or "", 0)
        gain_db = path.preamplifier_db - path.cable_loss_db_at_1ghz * np.sqrt(frequency_hz / 1e9)
        gain_db -= self.faults.get("cable-loss", 0)
        gain_db += self.faults.get("ripple", 0) * np.sin(2 * np.pi * frequency_hz / 73e6)
        delay = np.exp(-2j * np.pi * frequency_hz * path.cable_delay_ns * 1e-9)
        return wave * amplitude(gain_db) * delay

    def driven(self, channel: str | None, feed: int, frequency_hz: np.ndarray) -> np.ndarray:
        """The received wave for 0 dBm into one of the EUT's feeds."""
        total = np.zeros(len(frequency_hz), complex)
        for source in self.spec.sources:
            if source.feed == feed:
                a, b = self.port_waves(source, frequency_hz)
                total += self.received(channel, a, b, frequency_hz)
        return total

    def spectrum(
        self, start_hz: float, stop_hz: float, detector: str, look_s: float
    ) -> dict[float, complex]:
        """The plain lines at the analyser in a span. `look_s` is how long it listens to each."""
        channel = self.channel("analyser")
        lines: dict[float, dict[int, complex]] = {}  # by frequency, and then by clock

        def add(frequency_hz: np.ndarray, waves: np.ndarray, clock: int = 0) -> None:
            for frequency, wave in zip(frequency_hz, waves, strict=True):
                by_clock = lines.setdefault(frequency, {})
                by_clock[clock] = by_clock.get(clock, 0) + wave

        driven = False
        for feed, role in ((1, "generator"), (2, "generator2")):
            carrier = self.carriers[role]
            if carrier.on and not self.wiring.amplifier:
                driven, frequency = True, np.array([carrier.frequency_hz])
                add(frequency, carrier.phasor * self.driven(channel, feed, frequency))
        if through := self.far_port_wave(detector):
            frequency = np.array([self.carriers["generator"].frequency_hz])
            add(frequency, self.received(channel, 0, through, frequency), clock=-1)
        for source in self.spec.sources:
            # A source that can be driven does not run free while it is.
            if not self.eut_on or not source.is_plain or (driven and source.feed):
                continue
            tones = self.tones_hz(source) * self.detuning(source, self.clock.now_s)
            tones = tones[(tones >= start_hz) & (tones <= stop_hz)]
            # The chance of catching a burst is the share of its period that is listened to.
            chance = look_s / (source.period_s or 1e-300)
            seen = self.random.random(len(tones)) < chance
            weight_db = {"quasi-peak": source.quasi_peak_db, "average": source.average_db}
            waves = self.received(channel, *self.port_waves(source, tones), tones)
            weight = amplitude(weight_db.get(detector, 0))
            add(tones, np.where(seen, waves, 0) * weight, source.clock)
        for frequency_hz, level_dbm in self.spec.path.ambient_tones:
            tone = np.array([frequency_hz])
            add(tone, self.received(channel, amplitude(level_dbm - 30), 0, tone))
        return {hz: _in_power(list(by_clock.values())) for hz, by_clock in lines.items()}

    def noise_w(self, bandwidth_hz: float, attenuation_db: float = 0) -> float:
        figure_db = self.spec.path.noise_figure_db + self.faults.get("raised-floor", 0)
        return float(_THERMAL_NOISE_W_HZ * bandwidth_hz * 10 ** ((figure_db + attenuation_db) / 10))

    def scattering(self, frequency_hz: np.ndarray) -> np.ndarray:
        """(frequencies, 2, 2) of the cell between its connectors."""
        if self.solved:
            return self.solved.scattering(frequency_hz)
        (back_a, back_b), (out_a, out_b), half_line = self.transitions(frequency_hz)
        line = half_line**2
        for resonance_hz in self.spec.cell.resonances_hz:
            # A notch that takes 40 % of the wave, with a Q of 300.
            detuning = frequency_hz / resonance_hz - resonance_hz / frequency_hz
            line = line * (1 - 0.4 / (1 + 300j * detuning))
        bounces = 1 - back_a * back_b * line**2
        through = out_a * out_b * line / bounces
        s11 = -np.conj(back_a) + out_a**2 * back_b * line**2 / bounces
        s22 = -np.conj(back_b) + out_b**2 * back_a * line**2 / bounces
        return np.moveaxis(np.array([[s11, through], [through, s22]]), 2, 0)

    def reflection(self, frequency_hz: np.ndarray) -> np.ndarray:
        """At port a, with the far end terminated."""
        s, load = self.scattering(frequency_hz), self._load()
        return s[:, 0, 0] + s[:, 0, 1] ** 2 * load / (1 - s[:, 1, 1] * load)

    def truth(self, frequency_hz: np.ndarray, drive_dbm: float | None) -> dict[str, Any]:
        """The EUT as one set of dipoles: exact where all its sources are at one place.

        Where several clocks share a frequency, the phases are those of the strongest.
        """
        clocks = sorted({0, *(source.clock for source in self.spec.sources)})
        by_clock = np.zeros((len(clocks), len(frequency_hz), 6), complex)
        for source in self.spec.sources:
            if drive_dbm is None:
                weight = np.isin(frequency_hz, self.tones_hz(source)).astype(float)
            elif source.feed == 1:
                weight = np.full(len(frequency_hz), amplitude(drive_dbm))
            else:
                continue
            own = clocks.index(source.clock) if drive_dbm is None else 0
            by_clock[own] += np.hstack(self.moments(source, frequency_hz)) * weight[:, None]
        strongest = np.linalg.norm(by_clock, axis=2).argmax(axis=0)
        total = by_clock[strongest, np.arange(len(frequency_hz))]
        size, wavelength = np.linalg.norm(by_clock, axis=0), LIGHT_M_S / frequency_hz
        # From the radiation resistances of a short dipole and a small loop.
        watts = 80 * np.pi**2 * np.sum(size[:, :3] ** 2, axis=1) / wavelength**2
        watts += 320 * np.pi**4 * np.sum(size[:, 3:] ** 2, axis=1) / wavelength**4
        # Phases are given against the first moment that is not zero. Adding 0.0 clears a −0.
        first = total[np.arange(len(total)), (abs(total) > 0).argmax(axis=1)]
        phase_deg = np.angle(total * first.conj()[:, None] + 0.0, deg=True)
        return {
            "frequency_hz": frequency_hz.tolist(),
            "radiated_power_dbm": [10 * np.log10(w) + 30 if w else None for w in watts.tolist()],
            "electric_moment": size[:, :3].tolist(),
            "magnetic_moment": size[:, 3:].tolist(),
            "phase_deg": phase_deg.tolist(),
        }
