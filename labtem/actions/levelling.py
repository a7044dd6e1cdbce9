"""Sets a standard field in a closed loop, from below (TN 1319, sections 5 and 6.2)."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from labtem.actions.transmitter import Transmitter
from labtem.errors import BenchFault, InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement
from labtem.units import Array, from_db, hertz

_START_BELOW_DB = 15.0  # room for an amplifier with more gain than the bench file says
_APPROACH_DB = 1.0
_MOST_READINGS = 4
_SETTLED_DB, _GOOD_ENOUGH_DB = 0.04, 0.08
_MOST_MISSING_DB = 10.0
_MOST_COMPRESSION_DB = 1.0
_MOST_AM_SHORTFALL_DB = 0.5  # of the mean power: about 1 dB of compression at the crest
_DIRECTIVITY_DB = 60.0  # no coupler is this good, so a lower reflected reading is no reading


class Observer(Protocol):
    """What is read while the field is on."""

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
        return (*self.transmitter.roles, self.observer.role)

    @property
    def seconds(self) -> float:
        return 0.5 + self.observer.seconds

    def checked(self, preflight: Preflight) -> "StandardField":
        frequency = self.transmitter.frequency_hz
        for role in self.roles:
            if role != "operator":
                preflight.check_range(role, frequency, frequency)
        level = self.target_dbm - self.transmitter.given.amplifier_gain
        if excess := self.transmitter.excess(level, self.target_dbm, self.am_depth):
            crest = " at the crest of the modulation" * bool(self.am_depth)
            raise InputError(f"at {hertz(frequency)}{crest}, {excess}")
        preflight.check_level("generator", level)
        preflight.check_level("generator", level - _START_BELOW_DB)
        return self

    def take(self, live: LiveBench) -> Measurement:
        live["generator"].modulate(0)
        trail = self._level(live)
        arrays = {name: np.array([raw[name] for raw in trail]) for name in trail[0]}
        if self.am_depth:
            arrays |= self._modulate(live, trail)
        settings = {"target_dbm": self.target_dbm, "am_depth": self.am_depth}
        frequency = np.array([self.transmitter.frequency_hz])
        return Measurement(
            {"frequency_hz": frequency, **arrays, **self.observer.observe(live)}, settings
        )

    def _fault(self, cause: str, trail: list[dict[str, float]]) -> BenchFault:
        steps = "; ".join(
            ", ".join(f"{name} {value:.2f}" for name, value in raw.items()) for raw in trail
        )
        return BenchFault(
            f"at {hertz(self.transmitter.frequency_hz)}, {cause}. Readings: {steps or 'none'}"
        )

    def _level(self, live: LiveBench) -> list[dict[str, float]]:
        transmitter = self.transmitter
        gain = transmitter.given.amplifier_gain
        level = self.target_dbm - gain - _START_BELOW_DB
        trail: list[dict[str, float]] = []
        for count in range(1, _MOST_READINGS + 1):
            if excess := transmitter.excess(level, level + gain, self.am_depth):
                raise self._fault(f"the next step is refused: {excess}", trail)
            level = live.tune("generator", transmitter.frequency_hz, round(level, 2))["level_dbm"]
            trail.append({"generator_dbm": level, **transmitter.read(live)})
            forward, net = transmitter.powers(trail[-1])
            if cause := self._trouble(trail, forward, net):
                raise self._fault(cause, trail)
            short = self.target_dbm - (forward if self.on_forward else net)
            if abs(short) <= (_SETTLED_DB if count < _MOST_READINGS else _GOOD_ENOUGH_DB):
                return trail
            if short < -0.5:
                raise self._fault(
                    "the field is over its target; is transmit.amplifier_gain too low?", trail
                )
            gain = forward - level
            level += short - _APPROACH_DB * (count == 1 and short > 2 * _APPROACH_DB)
        sag_db = transmitter.powers(trail[0])[0] - trail[0]["generator_dbm"] - gain
        cause = "amplifier compression" if sag_db > 0.2 else "an unsteady source or sensor"
        raise self._fault(f"the field did not settle in {_MOST_READINGS} readings: {cause}", trail)

    def _trouble(self, trail: list[dict[str, float]], forward: float, net: float) -> str | None:
        transmitter, given = self.transmitter, self.transmitter.given
        level, sensor = (
            trail[-1]["generator_dbm"],
            "voltmeter" if transmitter.by_voltage else "forward power sensor",
        )
        if (
            len(trail) == 1
            and (missing := level + given.amplifier_gain - forward) > _MOST_MISSING_DB
        ):
            return (
                f"the {sensor} reads {missing:.0f} dB less than it should: a dead sensor, a loose "
                "cable, or an amplifier that is off"
            )
        asked, got = level - trail[0]["generator_dbm"], forward - transmitter.powers(trail[0])[0]
        if asked > 3 and got < 0.05 * asked:
            return f"the {sensor} did not follow a rise of {asked:.1f} dB: a dead sensor"
        if asked - got > _MOST_COMPRESSION_DB:
            return (
                f"amplifier compression: its output rose {got:.1f} dB for {asked:.1f} dB "
                "at its input"
            )
        reflection = math.sqrt(max(1 - from_db(net - forward) ** 2, 0))
        if reflection > given.max_reflection:
            return (
                f"high reflection: {reflection:.2f} is over {given.max_reflection:g}; check "
                "the termination"
            )
        if len(trail) > 1 and not transmitter.by_voltage and reflection < from_db(-_DIRECTIVITY_DB):
            return "the reflected power sensor reads nothing: a dead sensor or a loose cable"
        return transmitter.excess(level, forward, self.am_depth)

    def _modulate(self, live: LiveBench, trail: list[dict[str, float]]) -> dict[str, Array]:
        """With headroom, AM raises the mean power by 1 + m²/2."""
        live["generator"].modulate(self.am_depth, self.am_rate_hz)
        raw = self.transmitter.read(live)
        rise = self.transmitter.powers(raw)[0] - self.transmitter.powers(trail[-1])[0]
        expected = 10 * math.log10(1 + self.am_depth**2 / 2)
        if abs(rise - expected) > _MOST_AM_SHORTFALL_DB:
            raise self._fault(
                f"AM raised the mean power by {rise:.2f} dB, not {expected:.2f} dB: amplifier "
                "compression at the crests, or a generator that does not modulate",
                [*trail, raw],
            )
        return {f"modulated_{name}": np.array([value]) for name, value in raw.items()}
