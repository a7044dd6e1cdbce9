"""Sets a standard field in a closed loop, from below (TN 1319, sections 5 and 6.2)."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.field_rules import Metered
from labtem.actions.transmitter import HELD, MODULATED, Transmitter
from labtem.errors import BenchFault, InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement
from labtem.units import Array, hertz
from labtem_drivers import DriverError

_START_BELOW_DB = 15.0  # room for an amplifier with more gain than the bench file says
_LEAST_START_BELOW_DB = 6.0  # where the sensor could not read a weaker first step
_LEVELLING_S = 2.0  # about five looks at two sensors that average
_APPROACH_DB = 1.0
_MOST_READINGS = 4
_SETTLED_DB, _GOOD_ENOUGH_DB = 0.04, 0.08
_MOST_OVERSHOOT_DB = 0.5
_NOTABLE_SAG_DB = 0.2
_READ_BACK_DB = 0.1


class Observer(Protocol):
    """What is read while the field is on. It leaves the field on.

    When it starts, `live.seen_so_far` holds the levelling's readings, for it to add to and keep.
    """

    @property
    def role(self) -> str: ...

    @property
    def seconds(self) -> float: ...

    def observe(self, live: LiveBench) -> dict[str, Array]: ...


@dataclass(frozen=True, slots=True)
class StandardField:
    """Levels the net power, or with `on_forward` the forward power, and then observes."""

    transmitter: Transmitter
    target_dbm: float
    observer: Observer
    on_forward: bool = False
    am_depth: float = 0.0
    am_rate_hz: float = 1e3

    @property
    def roles(self) -> tuple[str, ...]:
        amplifier = ("amplifier",) if self._has_amplifier else ()
        return (*self.transmitter.roles, *amplifier, self.observer.role)

    @property
    def _has_amplifier(self) -> bool:
        return "amplifier" in self.transmitter.bench.roles

    @property
    def seconds(self) -> float:
        return _LEVELLING_S + self.observer.seconds

    @property
    def _least_generator_dbm(self) -> float:
        """What reaches the target if the amplifier has its most gain."""
        return self.target_dbm - self.transmitter.given.amplifier_gain

    @property
    def _first_generator_dbm(self) -> float:
        room_db = self.target_dbm - self.transmitter.least_first_step_dbm
        below_db = min(max(room_db, _LEAST_START_BELOW_DB), _START_BELOW_DB)
        return self._least_generator_dbm - below_db

    def checked(self, preflight: Preflight) -> "StandardField":
        transmitter, level_dbm = self.transmitter, self._least_generator_dbm
        frequency_hz = transmitter.frequency_hz
        for role in self.roles:
            if role != "operator":
                preflight.check_range(role, frequency_hz, frequency_hz)
        if cause := transmitter.wrong_distance() or transmitter.too_weak(self.target_dbm):
            raise InputError(f"at {hertz(frequency_hz)}, {cause}")
        if excess := transmitter.excess(level_dbm, self.target_dbm, self.am_depth):
            crest = " at the crest of the modulation" if self.am_depth else ""
            raise InputError(f"at {hertz(frequency_hz)}{crest}, {excess}")
        preflight.check_level("generator", level_dbm)
        preflight.check_level("generator", self._first_generator_dbm)
        return self

    def take(self, live: LiveBench) -> Measurement:
        if not self._has_amplifier:
            return self._take(live)
        live.amplify(self.transmitter.frequency_hz)
        try:
            measurement = self._take(live)
        except BenchFault:
            # The meters see only that the power has gone; the amplifier may know why.
            with suppress(DriverError):
                live.rf_off(["generator"])
                live.check_amplifier()
            raise
        live.check_amplifier()
        return measurement

    def _take(self, live: LiveBench) -> Measurement:
        meters = _Meters(self.transmitter, live)
        live["generator"].modulate(0)
        before = self._level(live, meters)
        if self.am_depth:
            before = self._modulate(live, meters, before)

        live.keep(self._measurement(meters, {}))
        observed = self.observer.observe(live)
        live.keep(self._measurement(meters, observed))

        after = meters.read(before.generator_dbm, HELD)
        measurement = self._measurement(meters, observed)
        live.keep(measurement)
        meters.stop_on(rules.unreadable(after) or rules.not_held(before, after))
        meters.stop_on(self._unsound(after.carrier(self.am_depth)))
        return measurement

    def _measurement(self, meters: "_Meters", observed: dict[str, Array]) -> Measurement:
        frequency_hz = np.array([self.transmitter.frequency_hz])
        return Measurement(
            {"frequency_hz": frequency_hz, **meters.arrays(), **observed},
            {"target_dbm": self.target_dbm, "am_depth": self.am_depth},
        )

    def _level(self, live: LiveBench, meters: "_Meters") -> Metered:
        """Start well below, step to just under the target, and close in on it."""
        level_dbm = self._first_generator_dbm
        gain_db = self.transmitter.given.amplifier_gain
        trail: list[Metered] = []
        for count in range(1, _MOST_READINGS + 1):
            level_dbm = self._set_generator(live, meters, round(level_dbm, 2), gain_db)
            latest = meters.read(level_dbm)
            trail.append(latest)
            meters.stop_on(self._trouble(trail))

            short_db = self.target_dbm - (latest.forward_dbm if self.on_forward else latest.net_dbm)
            if abs(short_db) <= (_SETTLED_DB if count < _MOST_READINGS else _GOOD_ENOUGH_DB):
                return latest
            if short_db < -_MOST_OVERSHOOT_DB:
                raise meters.fault("the field is over its target: an unsteady source or sensor")
            gain_db = latest.gain_db
            level_dbm += short_db - _APPROACH_DB if count == 1 else short_db

        sagged = trail[0].gain_db - gain_db > _NOTABLE_SAG_DB
        cause = "amplifier compression" if sagged else "an unsteady source or sensor"
        raise meters.fault(f"the field did not settle in {_MOST_READINGS} readings: {cause}")

    def _set_generator(
        self, live: LiveBench, meters: "_Meters", level_dbm: float, gain_db: float
    ) -> float:
        """Only within every rating, and RF comes on only at the level that was asked for."""
        if excess := self.transmitter.excess(level_dbm, level_dbm + gain_db, self.am_depth):
            raise meters.fault(f"the next step is refused: {excess}")
        live.check_level("generator", level_dbm)
        settings = live["generator"].tune(self.transmitter.frequency_hz, level_dbm)
        set_dbm: float = settings["level_dbm"]
        if not set_dbm <= level_dbm + _READ_BACK_DB:
            raise meters.fault(
                f"the generator was asked for {level_dbm:.2f} dBm, but reads back {set_dbm:.2f} dBm"
            )
        live["generator"].rf_on()
        return set_dbm

    def _trouble(self, trail: list[Metered]) -> str | None:
        first, latest = trail[0], trail[-1]
        return (
            rules.unreadable(latest)
            or rules.not_following(first, latest)
            or self._unsound(latest, is_first=len(trail) == 1)
        )

    def _unsound(self, latest: Metered, is_first: bool = False) -> str | None:
        """The rules for every look at the meters."""
        given = self.transmitter.given
        # The first step is so low that a sound reflected sensor may show only its noise.
        lost_reflection = None if is_first else rules.no_reflection(latest)
        return (
            rules.in_the_noise(latest)
            or rules.no_power(latest, given)
            or rules.too_much_gain(latest, given)
            or rules.high_reflection(latest, given)
            or lost_reflection
            or self.transmitter.excess(latest.generator_dbm, latest.forward_dbm, self.am_depth)
        )

    def _modulate(self, live: LiveBench, meters: "_Meters", carrier: Metered) -> Metered:
        live["generator"].modulate(self.am_depth, self.am_rate_hz)
        modulated = meters.read(carrier.generator_dbm, MODULATED)
        meters.stop_on(
            rules.unreadable(modulated) or rules.wrong_modulation(carrier, modulated, self.am_depth)
        )
        meters.stop_on(self._unsound(modulated.carrier(self.am_depth)))
        return modulated


class _Meters:
    """Reads the meters for one field, and remembers what they said for the run and for a fault."""

    def __init__(self, transmitter: Transmitter, live: LiveBench) -> None:
        self._transmitter, self._live = transmitter, live
        self._looks: list[dict[str, float]] = []

    def read(self, generator_dbm: float, prefix: str = "") -> Metered:
        """A look with a prefix is at the level that the last one without had."""
        raw = self._transmitter.read(self._live)
        named = {prefix + name: value for name, value in raw.items()}
        self._looks.append(named if prefix else {"generator_dbm": generator_dbm, **named})
        return self._transmitter.metered(generator_dbm, raw, is_first=len(self._looks) == 1)

    def arrays(self) -> dict[str, Array]:
        values: dict[str, list[float]] = {}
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
