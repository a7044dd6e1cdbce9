"""The way from generator to field: its meters, its ratings and e0."""

import math

import numpy as np

from labtem.config.bench import Bench
from labtem.config.paths import response
from labtem.config.transmit import Transmit
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.store.reading import Reading
from labtem.units import hertz, to_db, to_dbm, to_watts


class Transmitter:
    """The bench's transmitting side at one frequency. Powers are in dBm at the cell's input."""

    def __init__(self, bench: Bench, frequency_hz: float) -> None:
        if not bench.transmit:
            raise InputError(
                f"the sequence makes a field, but bench '{bench.name}' has no [transmit]"
            )
        self.given: Transmit = bench.transmit
        self.bench, self.frequency_hz = bench, frequency_hz
        at = np.array([frequency_hz])
        self.by_voltage = frequency_hz <= (self.given.voltage_up_to or 0)
        if not (self.by_voltage or bench.sensors):
            raise InputError(
                f"{hertz(frequency_hz)} is over transmit.voltage_up_to, and there are no "
                "power sensors"
            )
        sensors = {} if self.by_voltage else bench.sensors
        self.coupling_db = {
            arm: float(response(s.corrections, at)[0, 0]) for arm, s in sensors.items()
        }
        self.roles = ("generator", *([s.meter for s in sensors.values()] or ["voltmeter"]))
        # E = √(P·R)/d, or e0·√P.
        distance = self.given.distance
        self.e0 = (
            math.sqrt(bench.cell.impedance_ohm) / distance
            if distance
            else float(bench.cell.e0_size(at)[0])
        )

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

    def powers(self, raw: dict[str, float]) -> tuple[float, float]:
        """Forward and net, from the meters' raw values."""
        if "volts" in raw:
            net = float(to_dbm(raw["volts"] ** 2 / self.bench.cell.impedance_ohm))
            return net, net
        forward, reflected = (
            raw[f"{arm}_dbm"] - self.coupling_db[arm] for arm in ("forward", "reflected")
        )
        return forward, float(to_dbm(to_watts(forward) - to_watts(reflected)))

    def settled(self, reading: Reading) -> tuple[float, float]:
        """Forward and net power of a stored reading, with today's corrections."""
        names = ("volts", "forward_dbm", "reflected_dbm")
        return self.powers(
            {name: float(reading.arrays[name][-1]) for name in names if name in reading.arrays}
        )

    def excess(self, generator_dbm: float, forward_dbm: float, am_depth: float) -> str | None:
        """The first rating that this would exceed at the crest of the modulation."""
        ratings, crest = self.given.ratings, float(to_db(1 + am_depth))
        peak = forward_dbm + crest
        for what, value, rating, unit in (
            ("amplifier_input", generator_dbm + crest, ratings.amplifier_input, "dBm"),
            ("amplifier_output", peak, ratings.amplifier_output, "dBm"),
            ("sensor", peak + max(self.coupling_db.values(), default=-999), ratings.sensor, "dBm"),
            ("termination", peak, ratings.termination, "dBm"),
            ("field", self.field_v_m(peak), ratings.field * 1.01, "V/m"),
        ):
            if value > rating:
                return (
                    f"{value:.1f} {unit} is over transmit.ratings.{what} "
                    f"({getattr(ratings, what):.1f} {unit})"
                )
        return None
