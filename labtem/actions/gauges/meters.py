"""Power sensors on a coupler, or at low frequencies a voltmeter on the septum."""

import math

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.envelope import Envelope
from labtem.actions.field_factor import FieldFactor, in_db
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import HELD, MEASURED_POWER, MODULATED, Gauge, Raw
from labtem.analysis.uncertainty import Contribution, standard_field_budget
from labtem.config.bench import Bench
from labtem.config.paths import response
from labtem.config.transmit import USUAL_FLATNESS_DB
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Reading
from labtem.units import hertz, to_dbm, to_watts

_SCATTER_DB = 0.01  # between two looks at one reflection
_USUAL_FLOOR_DBM = -60.0  # of an E9300A. It stands in where none is stated
_NOISE_PEAKS_DB = 6.0  # how far over its floor a sensor's noise may reach in a quick reading
_FIRST_OVER_FLOOR_DB = 10.0 + USUAL_FLATNESS_DB


class Meters(Gauge):
    name, basis = "meters", MEASURED_POWER
    source = "worked out from the power that the meters measured"
    array_names = ("volts", "forward_dbm", "reflected_dbm")
    is_coarse = False

    def __init__(self, bench: Bench, factor: FieldFactor, frequency_hz: float) -> None:
        super().__init__(bench, factor, frequency_hz)
        if not self.given.has_meters:
            raise InputError(
                f"this needs the power meters, but bench '{bench.name}' has neither "
                "transmit.forward nor transmit.voltage_up_to"
            )
        self.by_voltage = frequency_hz <= (self.given.voltage_up_to or 0)
        if not (self.by_voltage or bench.sensors):
            raise InputError(
                f"{hertz(frequency_hz)} is over transmit.voltage_up_to, and there are no "
                "power sensors"
            )
        meters = ["voltmeter"] if self.by_voltage else [s.meter for s in bench.sensors.values()]
        self.roles = tuple(meters)
        self._couplings_db: dict[str, float] = {}
        if not self.by_voltage:
            self._couplings_db = {arm: self._read_coupling_db(arm) for arm in bench.sensors}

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
        if self.by_voltage:
            return -math.inf
        return self._floor_dbm("forward", _USUAL_FLOOR_DBM) + _FIRST_OVER_FLOOR_DB

    def too_weak(self, forward_dbm: float) -> str | None:
        floors_dbm = {arm: self._floor_dbm(arm) for arm in self._couplings_db}
        return rules.too_near_the_floor(forward_dbm, floors_dbm)

    @property
    def sees_reflection(self) -> bool:
        return not self.by_voltage

    def sees(self, envelope: Envelope) -> bool:
        return True

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        if cause := self.too_weak(target_dbm + 10 * math.log10(envelope.duty)):
            raise InputError(f"at {hertz(self.frequency_hz)}, as the mean of the pulses, {cause}")

    def budget(self) -> list[Contribution]:
        power, *_ = standard_field_budget(**dict(self.given.uncertainty))
        return [in_db(power), *self.factor.budget()]

    def read(self, live: LiveBench) -> dict[str, float]:
        if self.by_voltage:
            return {"volts": live["voltmeter"].value("ac-volts")}
        sensors = self.bench.sensors.items()
        return {
            f"{arm}_dbm": live[s.meter].power_dbm(self.frequency_hz, s.channel)
            for arm, s in sensors
        }

    def powers(self, raw: Raw, is_first: bool = False) -> tuple[float, float]:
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

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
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

    def least_net_dbm(self, reading: Reading) -> float:
        """The settled forward power, less the most that was reflected from then on."""
        forward_dbm, net_dbm = self.powers(self.raw(reading.arrays))
        for prefix in (MODULATED, HELD):
            if raw := self.raw(reading.arrays, prefix):
                then_forward_dbm, then_net_dbm = self.powers(raw)
                left_dbm = forward_dbm - (then_forward_dbm - then_net_dbm)
                if -math.inf < left_dbm < net_dbm - _SCATTER_DB:
                    net_dbm = left_dbm
        return net_dbm
