"""Brings the generator up to a target from below, stopping on any cause for doubt."""

import math
from dataclasses import dataclass

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import Gauge
from labtem.actions.transmitter import Transmitter
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.units import Array, hertz

_START_BELOW_DB = 15.0  # room for an amplifier with more gain than the bench file says
_LEAST_START_BELOW_DB = 6.0  # where the gauge could not read a weaker first step
_APPROACH_DB = 1.0
_NOTABLE_SAG_DB = 0.2
_READ_BACK_DB = 0.1
_SATURATING_READINGS, _MOST_SATURATION_DB = 10, 3.0

Looks = dict[Gauge, Metered]


@dataclass(frozen=True, slots=True)
class _Settling:
    readings: int
    under_db: float
    over_db: float
    last_db: float  # either way, at the last reading
    overshoot_db: float
    first_rise_db: float


_FINE = _Settling(4, 0.04, 0.04, 0.08, 0.5, math.inf)
# The window is wider than a tinySA's steps of 0.5 dB. A short first rise shows that it follows.
_COARSE = _Settling(7, 0.15, 0.4, 0.15, 1.0, 6.0)


def first_generator_dbm(transmitter: Transmitter, target_dbm: float) -> float:
    """With nothing to read, there is nothing to be learnt from a weaker step."""
    least_dbm = transmitter.gauge.least_generator_dbm(target_dbm)
    if not (gauges := transmitter.reading_gauges):
        return least_dbm
    room_db = target_dbm - max(gauge.least_first_step_dbm for gauge in gauges)
    below_db = min(max(room_db, _LEAST_START_BELOW_DB), _START_BELOW_DB)
    safe_dbm = transmitter.gauge.most_first_step_dbm - transmitter.given.amplifier_gain
    return min(least_dbm - below_db, safe_dbm)


class Loop:
    """For one field. It remembers what the gauges said, for the run and for a fault.

    With `saturating`, compression is no fault: the loop then ends as near the target as it got.
    """

    def __init__(
        self, transmitter: Transmitter, live: LiveBench, am_depth: float, saturating: bool = False
    ) -> None:
        self._transmitter, self._live = transmitter, live
        self._am_depth, self._saturating = am_depth, saturating
        self._looks: list[dict[str, float]] = []
        self.generator_dbm = -math.inf

    def climb(self, target_dbm: float, on_forward: bool = False) -> Looks:
        """Start well below, step to just under the target, and close in on it."""
        gauge = self._transmitter.gauge
        settling = _COARSE if gauge.is_coarse and gauge.roles else _FINE
        readings = _SATURATING_READINGS if self._saturating else settling.readings
        level_dbm = first_generator_dbm(self._transmitter, target_dbm)
        gain_db = self._transmitter.given.amplifier_gain
        trail: list[Looks] = []
        for count in range(1, readings + 1):
            self.set_generator(level_dbm, gain_db)
            trail.append(looks := self.read())
            for one in self._transmitter.reading_gauges:
                self.stop_on(self._trouble(trail[0][one], looks[one], count == 1))

            latest, sag_db = looks[gauge], rules.compression_db(trail[0][gauge], looks[gauge])
            short_db = target_dbm - (latest.forward_dbm if on_forward else latest.net_dbm)
            is_last = count == readings
            if -settling.over_db <= short_db <= settling.under_db:
                return looks
            if is_last and abs(short_db) <= settling.last_db:
                return looks
            if short_db < -settling.overshoot_db:
                raise self.fault("the field is over its target: an unsteady source or sensor")
            if self._saturating and (is_last or sag_db > _MOST_SATURATION_DB):
                return looks
            rise_db = short_db
            if count == 1:
                rise_db = min(short_db - _APPROACH_DB, settling.first_rise_db)
            elif count == 2 and settling is _COARSE and short_db > 2 * _APPROACH_DB:
                rise_db = short_db - _APPROACH_DB
            level_dbm, gain_db = self.generator_dbm + rise_db, latest.gain_db

        sagged = sag_db > _NOTABLE_SAG_DB
        cause = "amplifier compression" if sagged else "an unsteady source or sensor"
        raise self.fault(f"the field did not settle in {readings} readings: {cause}")

    def set_generator(self, level_dbm: float, gain_db: float) -> None:
        """Only within every rating, and RF comes on only at the level that was asked for."""
        live, level_dbm = self._live, round(level_dbm, 2)
        if excess := self._transmitter.excess(level_dbm, level_dbm + gain_db, self._am_depth):
            raise self.fault(f"the next step is refused: {excess}")
        live.check_level("generator", level_dbm)
        set_dbm = live["generator"].tune(self._transmitter.frequency_hz, level_dbm)["level_dbm"]
        if not set_dbm <= level_dbm + _READ_BACK_DB:
            raise self.fault(
                f"the generator was asked for {level_dbm:.2f} dBm, but reads back {set_dbm:.2f} dBm"
            )
        live["generator"].rf_on()
        self.generator_dbm = set_dbm

    def read(self, prefix: str = "", gauges: list[Gauge] | None = None) -> Looks:
        """A look with no prefix is a step of the climb."""
        is_first = not self._looks
        self._looks.append(look := {} if prefix else {"generator_dbm": self.generator_dbm})
        found = {}
        for gauge in self._transmitter.gauges if gauges is None else gauges:
            raw = gauge.read(self._live)
            look |= {prefix + name: value for name, value in raw.items()}
            found[gauge] = gauge.metered(self.generator_dbm, raw, is_first)
        return found

    def _trouble(self, first: Metered, latest: Metered, is_first: bool) -> str | None:
        most_compression_db = math.inf if self._saturating else rules.MOST_COMPRESSION_DB
        return (
            rules.unreadable(latest)
            or rules.not_following(first, latest, most_compression_db)
            or self.unsound(latest, is_first)
        )

    def unsound(self, latest: Metered, is_first: bool = False) -> str | None:
        """The rules for every look at a gauge."""
        given, load = self._transmitter.given, self._transmitter.load
        may_lack_gain = self._saturating and not is_first
        # The first step is so low that a sound reflected sensor may show only its noise.
        lost_reflection = None if is_first else rules.no_reflection(latest)
        return (
            rules.in_the_noise(latest)
            or (None if may_lack_gain else rules.no_power(latest, given))
            or rules.too_much_gain(latest, given, load)
            or rules.high_reflection(latest, given, load)
            or lost_reflection
            or self._transmitter.excess(latest.generator_dbm, latest.forward_dbm, self._am_depth)
        )

    def arrays(self) -> dict[str, Array]:
        values: dict[str, list[float]] = {"frequency_hz": [self._transmitter.frequency_hz]}
        for look in self._looks:
            for name, value in look.items():
                values.setdefault(name, []).append(value)
        return {name: np.array(column) for name, column in values.items()}

    def stop_on(self, cause: str | None) -> None:
        if cause:
            raise self.fault(cause)

    def fault(self, cause: str) -> BenchFault:
        looks = "; ".join(
            ", ".join(f"{name} {value:.2f}" for name, value in look.items()) for look in self._looks
        )
        frequency = hertz(self._transmitter.frequency_hz)
        return BenchFault(f"at {frequency}, {cause}. Readings: {looks or 'none'}")
