"""Sets a standard field, modulates it, and holds it (TN 1319, sections 5 and 6.2)."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from typing import Any, Protocol

from labtem.actions import field_rules as rules
from labtem.actions.envelope import Envelope
from labtem.actions.gauges.base import HELD, MODULATED
from labtem.actions.loop import Looks, Loop, first_generator_dbm
from labtem.actions.transmitter import Transmitter
from labtem.errors import BenchFault, InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement
from labtem.units import Array, hertz
from labtem_drivers import DriverError

LEVELLING_S = 2.0  # about five looks at two sensors that average


class Observer(Protocol):
    """What is read while the field is on. It leaves the field on.

    When it starts, `live.seen_so_far` holds the levelling's readings, for it to add to and keep.
    """

    @property
    def role(self) -> str:
        """Empty if it needs none."""

    @property
    def seconds(self) -> float: ...

    def observe(self, live: LiveBench) -> dict[str, Array]: ...


def roles_to_transmit(transmitter: Transmitter) -> tuple[str, ...]:
    amplifier = ("amplifier",) if "amplifier" in transmitter.bench.roles else ()
    return (*transmitter.roles, *amplifier)


def check_field(
    preflight: Preflight, transmitter: Transmitter, target_dbm: float, envelope: Envelope
) -> None:
    """Refuse, before the run, a field that the bench cannot make or may not."""
    frequency_hz, gauges = transmitter.frequency_hz, transmitter.gauges
    for role in roles_to_transmit(transmitter):
        preflight.check_range(role, frequency_hz, frequency_hz)
    if envelope.pulse_width_s and not preflight.capabilities("generator").pulse_modulation:
        raise preflight.refusal("generator", "has no pulse modulation")
    if cause := transmitter.unrated_analyser():
        raise InputError(cause)
    for cause in (transmitter.factor.contradiction(), *(g.too_weak(target_dbm) for g in gauges)):
        if cause:
            raise InputError(f"at {hertz(frequency_hz)}, {cause}")
    level_dbm = transmitter.gauge.least_generator_dbm(target_dbm)
    if excess := transmitter.excess(level_dbm, target_dbm, envelope.am_depth):
        crest = " at the crest of the modulation" if envelope.am_depth else ""
        raise InputError(f"at {hertz(frequency_hz)}{crest}, {excess}")
    for gauge in gauges:
        gauge.check(preflight, target_dbm, envelope)
    preflight.check_level("generator", level_dbm)
    preflight.check_level("generator", first_generator_dbm(transmitter, target_dbm))


@contextmanager
def transmitting(
    live: LiveBench, transmitter: Transmitter, target_dbm: float, envelope: Envelope
) -> Iterator[None]:
    """The gauges are set up and the modulation is off before the amplifier operates."""
    for gauge in transmitter.gauges:
        gauge.prepare(live, target_dbm, envelope)
    envelope.turn_off(live)
    if "amplifier" not in transmitter.bench.roles:
        yield
        return
    live.amplify(transmitter.frequency_hz)
    try:
        yield
    except BenchFault:
        # The gauges see only that the power has gone; the amplifier may know why.
        with suppress(DriverError):
            live.rf_off(["generator"])
            live.check_amplifier()
        raise
    live.check_amplifier()


@dataclass(frozen=True, slots=True)
class StandardField:
    """Levels the net power, or with `on_forward` the forward power, and then observes."""

    transmitter: Transmitter
    target_dbm: float
    observer: Observer
    on_forward: bool = False
    envelope: Envelope = Envelope()  # noqa: RUF009

    @property
    def roles(self) -> tuple[str, ...]:
        return (*roles_to_transmit(self.transmitter), *filter(None, [self.observer.role]))

    @property
    def seconds(self) -> float:
        return LEVELLING_S + self.observer.seconds

    @property
    def _held_as_carrier(self) -> bool:
        """Whether a gauge needs the modulation off for its look at the end of the dwell."""
        gauges = self.transmitter.reading_gauges
        return bool(self.envelope) and not all(gauge.sees(self.envelope) for gauge in gauges)

    def checked(self, preflight: Preflight) -> "StandardField":
        check_field(preflight, self.transmitter, self.target_dbm, self.envelope)
        if self.observer.role not in ("", "operator"):
            frequency_hz = self.transmitter.frequency_hz
            preflight.check_range(self.observer.role, frequency_hz, frequency_hz)
        return self

    def take(self, live: LiveBench) -> Measurement:
        with transmitting(live, self.transmitter, self.target_dbm, self.envelope):
            loop = Loop(self.transmitter, live, self.envelope.am_depth)
            carrier = loop.climb(self.target_dbm, self.on_forward)
            modulated = self._modulate(live, loop, carrier) if self.envelope else carrier

            live.keep(self._measurement(loop, {}))
            observed = self.observer.observe(live)
            live.keep(self._measurement(loop, observed))

            envelope, before = self.envelope, modulated
            if self._held_as_carrier:
                envelope.turn_off(live)
                envelope, before = Envelope(), carrier
            held = loop.read(HELD, self.transmitter.reading_gauges)
            live.keep(measurement := self._measurement(loop, observed))
            for gauge, after in held.items():
                loop.stop_on(rules.unreadable(after) or rules.not_held(before[gauge], after))
                loop.stop_on(loop.unsound(after.carrier(envelope.am_depth, envelope.duty)))
        return measurement

    def _measurement(self, loop: Loop, observed: dict[str, Array]) -> Measurement:
        settings: dict[str, Any] = {
            "target_dbm": self.target_dbm,
            "levelled_by": self.transmitter.gauge.name,
            "held_as_carrier": self._held_as_carrier,
        }
        return Measurement(loop.arrays() | observed, settings | asdict(self.envelope))

    def _modulate(self, live: LiveBench, loop: Loop, carrier: Looks) -> Looks:
        envelope, gauges = self.envelope, self.transmitter.reading_gauges
        envelope.turn_on(live)
        looks = loop.read(MODULATED, [gauge for gauge in gauges if gauge.sees(envelope)])
        shape = envelope.am_depth, envelope.duty
        for gauge, look in looks.items():
            wrong = rules.wrong_modulation(carrier[gauge], look, *shape)
            loop.stop_on(rules.unreadable(look) or wrong or loop.unsound(look.carrier(*shape)))
        return looks
