"""The saturation check of IEC 61000-4-3 and -4-20, with the EUT out of the way."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from labtem.actions import field_rules as rules
from labtem.actions.envelope import Envelope
from labtem.actions.field_checks import check_of
from labtem.actions.gauges.base import LOWERED
from labtem.actions.levelling import LEVELLING_S, check_field, roles_to_transmit, transmitting
from labtem.actions.loop import Loop
from labtem.actions.transmitter import Transmitter
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Key, Measurement, Reading
from labtem.store.run import Run
from labtem.units import hertz

STAGE = "saturation"
# A coarse loop may settle 0.15 dB short, which near saturation would flatter the amplifier.
_COARSE_AIM_DB = 0.1


@dataclass(frozen=True, slots=True)
class Saturation:
    """Levels a carrier at `top_dbm`, and reads it again with the generator 5.1 dB lower.

    `after` is the modulation of the steps around it, which must be off.
    """

    transmitter: Transmitter
    top_dbm: float
    on_forward: bool = False
    after: Envelope = Envelope()  # noqa: RUF009

    @property
    def key(self) -> Key:
        return Key(STAGE, tuning=f"{self.transmitter.frequency_hz:.12g}")

    @property
    def roles(self) -> tuple[str, ...]:
        return roles_to_transmit(self.transmitter)

    @property
    def seconds(self) -> float:
        return LEVELLING_S

    def checked(self, preflight: Preflight) -> "Saturation":
        try:
            check_field(preflight, self.transmitter, self.top_dbm, Envelope())
        except InputError as error:
            raise InputError(
                f"for the saturation check, at {rules.SATURATION_FIELD_RATIO} times the field: "
                f"{error}"
            ) from None
        return self

    def take(self, live: LiveBench) -> Measurement:
        transmitter = self.transmitter
        self.after.turn_off(live)
        frequency, field_v_m = transmitter.frequency_hz, transmitter.factor.field_v_m(self.top_dbm)
        live.display.field_on(f"{hertz(frequency)}, {field_v_m:.3g} V/m, saturation check")
        with transmitting(live, transmitter, self.top_dbm, Envelope()):
            loop = Loop(transmitter, live, 0.0, saturating=True)
            aim_dbm = self.top_dbm + (_COARSE_AIM_DB if transmitter.gauge.is_coarse else 0)
            top = loop.climb(aim_dbm, self.on_forward)[transmitter.gauge]
            loop.set_generator(top.generator_dbm - rules.SATURATION_STEP_DB, top.gain_db)
            loop.read(LOWERED)
        live.rf_off(["generator"])
        live.display.field_off()
        settings = {
            "target_dbm": self.top_dbm,
            "levelled_by": transmitter.gauge.name,
            "on_forward": self.on_forward,
            "saturating": True,
        }
        return Measurement(loop.arrays(), settings)


@dataclass(frozen=True)
class Drop:
    """What one saturation check found, by today's bench."""

    reading: Reading
    frequency_hz: float
    field_v_m: float
    generator_dbm: float
    short_db: float  # of the level that it aimed at
    drop_db: float

    @property
    def cause(self) -> str | None:
        if cause := rules.saturated(self.drop_db):
            return cause
        if self.short_db <= rules.REACHED_WITHIN_DB:
            return None
        return (
            f"the power stayed {self.short_db:.1f} dB under that for "
            f"{rules.SATURATION_FIELD_RATIO} times the field"
        )


def drops(run: Run, bench: Bench) -> list[Drop]:
    """Also of the readings that were taken again, unless they were set aside. Oldest first."""
    readings = sorted([*run.readings(STAGE), *run.replaced(STAGE)], key=lambda one: one.id)
    return [_drop(reading, bench) for reading in readings]


def _drop(reading: Reading, bench: Bench) -> Drop:
    transmitter, settings = Transmitter.of(reading, bench), reading.settings
    top, lowered = transmitter.gauge.settled(reading), transmitter.gauge.stored(reading, LOWERED)
    return Drop(
        reading,
        transmitter.frequency_hz,
        transmitter.factor.field_v_m(top.net_dbm),
        top.generator_dbm,
        settings["target_dbm"] - (top.forward_dbm if settings["on_forward"] else top.net_dbm),
        top.forward_dbm - lowered.forward_dbm if lowered else math.nan,
    )


def saturation_check(found: list[Drop], planned_hz: Iterable[float]) -> Check:
    causes = {drop.frequency_hz: cause for drop in found if (cause := drop.cause)}
    taken_hz = {drop.frequency_hz for drop in found if not drop.reading.superseded}
    missing = {hz: "the saturation check was not made" for hz in planned_hz if hz not in taken_hz}
    return check_of(STAGE, causes or missing, when_linear([drop.drop_db for drop in found]))


def when_linear(drops_db: list[float]) -> str:
    ends = dict.fromkeys(f"{end(drops_db or [0]):.1f}" for end in (min, max))
    return (
        f"From {rules.SATURATION_FIELD_RATIO} times the field, {rules.SATURATION_STEP_DB} dB less "
        f"at the generator gave {' to '.join(ends)} dB less power; "
        f"at least {rules.LEAST_DROP_DB} dB is needed."
    )
