"""The way from generator to field: its meters, its ratings, e0, and the checks on them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.field_rules import Metered
from labtem.analysis.curve import Curve
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.config.paths import response
from labtem.config.transmit import Transmit
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.store.reading import Reading
from labtem.units import Array, hertz, to_db, to_dbm, to_watts, where

# Before the names of the arrays that are read with AM on, and at the end of the dwell.
MODULATED, HELD = "modulated_", "held_"
_METER_ARRAYS = ("volts", "forward_dbm", "reflected_dbm")
_SCATTER_DB = 0.01  # between two looks at one reflection
_USUAL_FLOOR_DBM = -60.0  # of an E9300A. It stands in where none is stated
_NOISE_PEAKS_DB = 6.0  # how far over its floor a sensor's noise may reach in a quick reading
_FIRST_OVER_FLOOR_DB = 10.0 + rules.USUAL_FLATNESS_DB
_FIELD_ROUNDING = 1.01  # so that a field equal to its rating is not refused for a rounding


class Transmitter:
    """The bench's transmitting side at one frequency. Powers are in dBm at the cell's input."""

    def __init__(self, bench: Bench, frequency_hz: float) -> None:
        if not bench.transmit:
            raise InputError(
                f"the sequence makes a field, but bench '{bench.name}' has no [transmit]"
            )
        self.given: Transmit = bench.transmit
        self.bench, self.frequency_hz = bench, frequency_hz
        self.by_voltage = frequency_hz <= (self.given.voltage_up_to or 0)
        if not (self.by_voltage or bench.sensors):
            raise InputError(
                f"{hertz(frequency_hz)} is over transmit.voltage_up_to, and there are no "
                "power sensors"
            )
        meters = ["voltmeter"] if self.by_voltage else [s.meter for s in bench.sensors.values()]
        self.roles = ("generator", *meters)
        self._cell_e0: float | None = None
        if self.given.distance:
            self.e0 = self._e0_across(self.given.distance)
            with suppress(InputError):  # the distance serves where a measured e0 does not reach
                self._cell_e0 = self._read_cell_e0()
        else:
            self.e0 = self._cell_e0 = self._read_cell_e0()
        self._couplings_db: dict[str, float] = {}
        if not self.by_voltage:
            self._couplings_db = {arm: self._read_coupling_db(arm) for arm in bench.sensors}

    def _read_cell_e0(self) -> float:
        return float(self.bench.cell.e0_size(np.array([self.frequency_hz]))[0])

    def _e0_across(self, gap_m: float) -> float:
        """From E = √(P·R)/d."""
        return math.sqrt(self.bench.cell.impedance_ohm) / gap_m

    def _read_coupling_db(self, arm: str) -> float:
        if arm not in self.bench.sensors:
            raise InputError(f"the run read power sensors, but the bench has no transmit.{arm}")
        corrections = self.bench.sensors[arm].corrections
        return float(response(corrections, np.array([self.frequency_hz]))[0, 0])

    def _coupling_db(self, arm: str) -> float:
        return self._couplings_db[arm] if self._couplings_db else self._read_coupling_db(arm)

    def _floor_dbm(self, arm: str, unstated_dbm: float = -math.inf) -> float:
        """A sensor's floor, referred to the cell's input."""
        coupling_db = self._coupling_db(arm)
        stated_dbm = self.bench.sensors[arm].floor
        return (unstated_dbm if stated_dbm is None else stated_dbm) - coupling_db

    @property
    def least_first_step_dbm(self) -> float:
        """The least power from which the forward sensor can tell the amplifier's gain."""
        if self.by_voltage:
            return -math.inf
        return self._floor_dbm("forward", _USUAL_FLOOR_DBM) + _FIRST_OVER_FLOOR_DB

    def too_weak(self, forward_dbm: float) -> str | None:
        floors_dbm = {arm: self._floor_dbm(arm) for arm in self._couplings_db}
        return rules.too_near_the_floor(forward_dbm, floors_dbm)

    @property
    def highest_e0(self) -> float:
        """Of all that the bench file implies."""
        septum_m = self.bench.cell.height_under_septum_m
        return max(self.e0, self._cell_e0 or 0, self._e0_across(septum_m) if septum_m else 0)

    def power_for(self, field_v_m: float) -> float:
        return float(to_dbm((field_v_m / self.e0) ** 2))

    def field_v_m(self, net_dbm: float) -> float:
        return self.e0 * math.sqrt(to_watts(net_dbm))

    def read(self, live: LiveBench) -> dict[str, float]:
        if self.by_voltage:
            return {"volts": live["voltmeter"].value("ac-volts")}
        sensors = self.bench.sensors.items()
        return {
            f"{arm}_dbm": live[s.meter].power_dbm(self.frequency_hz, s.channel)
            for arm, s in sensors
        }

    def powers(self, raw: Mapping[str, float], is_first: bool = False) -> tuple[float, float]:
        """Forward and net, from the meters' raw values. Noise is not taken for a reflection.

        The first step is so weak that even a peak of the noise would look like a high one.
        """
        if "volts" in raw:
            net_dbm = float(to_dbm(np.square(raw["volts"]) / self.bench.cell.impedance_ohm))
            return net_dbm, net_dbm
        forward_dbm = raw["forward_dbm"] - self._coupling_db("forward")
        reflected_dbm = raw["reflected_dbm"] - self._coupling_db("reflected")
        noise_dbm = self._floor_dbm("reflected")
        if is_first:
            noise_dbm = self._floor_dbm("reflected", _USUAL_FLOOR_DBM) + _NOISE_PEAKS_DB
        if reflected_dbm < noise_dbm:
            return forward_dbm, forward_dbm
        with np.errstate(over="ignore", invalid="ignore"):  # an over-range meter says 9.9e37
            return forward_dbm, float(to_dbm(to_watts(forward_dbm) - to_watts(reflected_dbm)))

    def metered(
        self, generator_dbm: float, raw: Mapping[str, float], is_first: bool = False
    ) -> Metered:
        if "volts" in raw:
            return Metered(generator_dbm, *self.powers(raw), by_voltage=True)
        return Metered(
            generator_dbm,
            *self.powers(raw, is_first),
            forward_floor_dbm=self._floor_dbm("forward"),
            reflected_floor_dbm=self._floor_dbm("reflected"),
        )

    def hears_reflection(self, reading: Reading) -> bool:
        """Whether the reflected sensor showed that it is alive."""
        if "reflected_dbm" not in reading.arrays:
            return False
        reflected_dbm = reading.arrays["reflected_dbm"].max() - self._coupling_db("reflected")
        return bool(
            reflected_dbm > self._floor_dbm("reflected", _USUAL_FLOOR_DBM) + _NOISE_PEAKS_DB
        )

    def settled(self, reading: Reading) -> tuple[float, float]:
        """Forward and net power of a stored reading, with today's corrections."""
        return self.powers(_stored_raw(reading.arrays))

    def least_net_dbm(self, reading: Reading) -> float:
        """The settled forward power, less the most that was reflected from then on."""
        forward_dbm, net_dbm = self.settled(reading)
        for prefix in (MODULATED, HELD):
            if raw := _stored_raw(reading.arrays, prefix):
                then_forward_dbm, then_net_dbm = self.powers(raw)
                left_dbm = forward_dbm - (then_forward_dbm - then_net_dbm)
                if -math.inf < left_dbm < net_dbm - _SCATTER_DB:
                    net_dbm = left_dbm
        return net_dbm

    def excess(self, generator_dbm: float, forward_dbm: float, am_depth: float) -> str | None:
        """The first rating that this could exceed at the crest of the modulation.

        Whatever the meters say, the amplifier may have its most gain, and all of the power may
        come back to the reflected sensor.
        """
        ratings, crest_db = self.given.ratings, float(to_db(1 + am_depth))
        by_gain_dbm = generator_dbm + self.given.amplifier_gain
        peak_dbm = max(by_gain_dbm, forward_dbm) + crest_db
        peak_v_m = self.highest_e0 * math.sqrt(to_watts(peak_dbm))
        for what, value, rating, unit in (
            ("amplifier_input", generator_dbm + crest_db, ratings.amplifier_input, "dBm"),
            ("amplifier_output", peak_dbm, ratings.amplifier_output, "dBm"),
            ("sensor", peak_dbm + self._tightest_coupling_db(), ratings.sensor, "dBm"),
            ("termination", peak_dbm, ratings.termination, "dBm"),
            ("field", peak_v_m, ratings.field * _FIELD_ROUNDING, "V/m"),
        ):
            if value > rating:
                return (
                    f"{value:.1f} {unit} is over transmit.ratings.{what} "
                    f"({getattr(ratings, what):.1f} {unit}), going by "
                    f"{self._grounds(what, by_gain_dbm >= forward_dbm)}"
                )
        return None

    def _grounds(self, rating: str, by_gain: bool) -> str:
        if rating == "amplifier_input":
            return "the generator's level"
        power = "the generator's level and transmit.amplifier_gain" if by_gain else "the meters"
        if rating == "field":
            return f"{power}, and the highest e0 that the bench implies, {self.highest_e0:.4g}"
        return power

    def _tightest_coupling_db(self) -> float:
        """The sensors stay on their coupler while the voltmeter is read."""
        known_db = [-math.inf]
        for arm in self.bench.sensors:
            with suppress(InputError):  # their table need not reach the voltmeter's frequencies
                known_db.append(self._coupling_db(arm))
        return max(known_db)

    def wrong_distance(self) -> str | None:
        cell = self.bench.cell
        if not self.given.distance:
            return None
        gaps_m = [cell.height_under_septum_m] if cell.height_under_septum_m else []
        if cell.section:
            gaps_m.append(cell.section.height_m - cell.section.septum_height_m)
        over_e0_db = float(to_db(self.e0 / (self._cell_e0 or self.e0)))
        return rules.wrong_distance(self.given.distance, gaps_m, over_e0_db)

    def wrong_table(self, forward_power: Curve, mismatch_db: float = 0.0) -> str | None:
        """`mismatch_db` is the forward less the net power."""
        table_dbm = float(forward_power.at(np.array([self.frequency_hz]))[0, 0])
        return rules.wrong_table(forward_power.name, table_dbm - mismatch_db - self.power_for(1))


_WHEN_SOUND = {
    "meters": "Every reading of the generator and the meters is a number.",
    "gain": "The meters agree with the generator's level and the amplifier's gain.",
    "compression": f"The amplifier compressed by no more than {rules.MOST_COMPRESSION_DB:g} dB.",
    "reflection": "The reflection stayed within transmit.max_reflection.",
    "modulation": "AM raised the mean power as its depth says.",
    "field held": f"The power held within {rules.MOST_DRIFT_DB:g} dB to the end of each dwell.",
    "ratings": "Every rating was kept, by the meters and by the amplifier's most gain.",
    "distance": "transmit.distance agrees with the cell's septum height and e0.",
    "table": "The forward-power table agrees with e0.",
}

_ONLY_NOISE = (
    "The reflected sensor never rose above a sensor's noise. That is a good termination, or else "
    "a dead sensor: try it against a mismatch."
)


def field_checks(
    readings: Iterable[Reading], bench: Bench, forward_power: Curve | None = None
) -> list[Check]:
    """Whether the fields of these `StandardField` readings can be believed, by today's bench.

    Give it the readings that count: one that a fault cut short shows that fault.
    """
    causes: dict[str, dict[float, str]] = defaultdict(dict)  # by check, then by frequency
    reflection_heard = False
    for reading in readings:
        transmitter = Transmitter(bench, float(reading.arrays["frequency_hz"][0]))
        reflection_heard |= transmitter.hears_reflection(reading)
        for name, cause in _causes(reading, transmitter, forward_power).items():
            found = causes[name]
            if cause:
                found.setdefault(transmitter.frequency_hz, cause)
    sound = _WHEN_SOUND if reflection_heard else _WHEN_SOUND | {"reflection": _ONLY_NOISE}
    return [_check(name, causes[name], sound[name]) for name in sound if name in causes]


def _check(name: str, causes: dict[float, str], when_sound: str) -> Check:
    if not causes:
        return Check.passed(name, when_sound)
    first_hz, *others_hz = sorted(causes)
    detail = f"At {hertz(first_hz)}, {causes[first_hz]}."
    if others_hz:
        detail += f" Likewise at {where(np.array(others_hz), np.full(len(others_hz), True))}."
    return Check.not_made(name, detail)


def _causes(
    reading: Reading, transmitter: Transmitter, forward_power: Curve | None
) -> dict[str, str | None]:
    """By the name of each check that applies to the reading."""
    arrays, given, depth = reading.arrays, transmitter.given, reading.settings.get("am_depth", 0)

    def stored(prefix: str = "", step: int = -1) -> Metered | None:
        raw = _stored_raw(arrays, prefix, step)
        generator_dbm = float(arrays["generator_dbm"][step])
        is_first = step == 0 and len(arrays["generator_dbm"]) > 1
        return transmitter.metered(generator_dbm, raw, is_first) if raw else None

    steps = [look for step in range(len(arrays["generator_dbm"])) if (look := stored(step=step))]
    first, carrier, modulated, held = steps[0], steps[-1], stored(MODULATED), stored(HELD)
    for metered in (*steps, modulated, held):
        if metered and (cause := rules.unreadable(metered) or rules.in_the_noise(metered)):
            return {"meters": cause}
    if cause := transmitter.too_weak(carrier.forward_dbm + rules.MOST_DRIFT_DB):
        return {"meters": cause}

    at_level = [carrier, *(look.carrier(depth) for look in (modulated, held) if look)]
    every = [*at_level, *steps[:-1]]
    causes = {
        "gain": _first(
            rules.too_much_gain(look, given) or rules.too_little_gain(look, given)
            for look in at_level
        ),
        "compression": rules.not_following(first, carrier),
        "ratings": _first(
            transmitter.excess(look.generator_dbm, look.forward_dbm, depth) for look in every
        ),
    }
    if not carrier.by_voltage:
        too_high = _first(rules.high_reflection(look, given) for look in every)
        causes["reflection"] = too_high or _first(map(rules.no_reflection, at_level))
    if depth and modulated:
        wrong = rules.wrong_modulation(carrier, modulated, depth)
        causes["modulation"] = wrong or rules.too_shallow_to_see(depth)
    elif depth:
        causes["modulation"] = "the power was not read with AM on"
    if held:
        causes["field held"] = rules.not_held(modulated or carrier, held)
    if given.distance:
        causes["distance"] = transmitter.wrong_distance()
    if forward_power:
        mismatch_db = carrier.forward_dbm - transmitter.least_net_dbm(reading)
        causes["table"] = transmitter.wrong_table(forward_power, mismatch_db)
    return causes


def _first(causes: Iterable[str | None]) -> str | None:
    return next(filter(None, causes), None)


def _stored_raw(arrays: Mapping[str, Array], prefix: str = "", step: int = -1) -> dict[str, float]:
    present = [name for name in _METER_ARRAYS if prefix + name in arrays]
    return {name: float(arrays[prefix + name][step]) for name in present}
