"""The rules of the standard field, applied again to stored readings as a verdict's checks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.envelope import Envelope
from labtem.actions.gauges.base import HELD, MODULATED, Gauge
from labtem.actions.gauges.meters import Meters
from labtem.actions.gauges.replay import Replay
from labtem.actions.transmitter import Transmitter
from labtem.analysis.curve import Curve
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.formats.field_calibration import FieldCalibration
from labtem.store.reading import Reading
from labtem.units import hertz, where

_WHEN_SOUND = {
    "meters": "Every reading of the generator and the meters is a number.",
    "gain": "The meters agree with the generator's level and the amplifier's gain.",
    "compression": f"The amplifier compressed by no more than {rules.MOST_COMPRESSION_DB:g} dB.",
    "reflection": "The reflection stayed within transmit.max_reflection.",
    "modulation": "AM raised the mean power as its depth says.",
    "field held": f"The power held within {rules.MOST_DRIFT_DB:g} dB to the end of each dwell.",
    "ratings": "Every rating was kept, by the meters and by the amplifier's most gain.",
    "distance": "transmit.distance agrees with the cell's septum height and e0.",
    "calibration": "The calibration is of this bench, and covers each frequency and level.",
    "table": "The forward-power table agrees with e0.",
}

_ONLY_NOISE = (
    "The reflected sensor never rose above a sensor's noise. That is a good match, or else "
    "a dead sensor: try it against a mismatch."
)


def _when_sound(transmitter: Transmitter, envelope: Envelope) -> dict[str, str]:
    """Where the meters' own words do not fit."""
    gauge, said = transmitter.gauge, {}
    if not transmitter.reading_gauges:
        said["ratings"] = "Every rating was kept, by the amplifier's most gain."
    elif gauge.roles and gauge.is_coarse:
        said["gain"] = f"The {gauge.name} agrees with the generator's level and the stated gain."
        said["ratings"] = _WHEN_SOUND["ratings"].replace("meters", gauge.name)
    if transmitter.given.has_meters:
        if envelope.pulse_width_s:
            said["modulation"] = "The pulses lowered the mean power as their duty cycle says."
    elif envelope.pulse_width_s:
        said["modulation"] = (
            "The pulses reached the carrier's level; their timing was not measured."
        )
    else:
        said["modulation"] = "AM raised the crests as its depth says."
    return said


def field_checks(
    readings: Iterable[Reading],
    bench: Bench,
    forward_power: Curve | None = None,
    calibration: FieldCalibration | None = None,
) -> list[Check]:
    """Whether the fields of these levelled readings can be believed, by today's bench.

    Give it the readings that count: one that a fault cut short shows that fault.
    """
    causes: dict[str, dict[float, str]] = defaultdict(dict)  # by check, then by frequency
    sound, reflection_heard = dict(_WHEN_SOUND), False
    for reading in readings:
        transmitter = Transmitter.of(reading, bench, calibration)
        meters = (gauge for gauge in transmitter.gauges if isinstance(gauge, Meters))
        reflection_heard |= any(one.hears_reflection(reading) for one in meters)
        sound |= _when_sound(transmitter, Envelope.of(reading.settings))
        for name, cause in _causes(reading, transmitter, forward_power):
            found = causes[name]
            if cause:
                found.setdefault(transmitter.frequency_hz, cause)
    if not reflection_heard:
        sound["reflection"] = _ONLY_NOISE
    return [check_of(name, causes[name], sound[name]) for name in sound if name in causes]


def unchecked(transmitters: Iterable[Transmitter], envelope: Envelope) -> list[str]:
    """The names of the checks that no gauge can make, at one frequency or more."""
    names: dict[str, None] = {}
    for transmitter in transmitters:
        gauges = transmitter.reading_gauges
        can_make = {
            "gain": bool(gauges),
            "compression": bool(gauges),
            "reflection": any(gauge.sees_reflection for gauge in gauges),
            "modulation": not envelope or any(gauge.sees(envelope) for gauge in gauges),
            "field held": bool(gauges),
        }
        names |= dict.fromkeys(name for name, can in can_make.items() if not can)
    return list(names)


def check_of(name: str, causes: dict[float, str], when_sound: str) -> Check:
    """`causes` are by frequency."""
    if not causes:
        return Check.passed(name, when_sound)
    first_hz, *others_hz = sorted(causes)
    detail = f"At {hertz(first_hz)}, {causes[first_hz]}."
    if others_hz:
        detail += f" Likewise at {where(np.array(others_hz), np.full(len(others_hz), True))}."
    return Check.not_made(name, detail)


def _causes(
    reading: Reading, transmitter: Transmitter, forward_power: Curve | None
) -> Iterator[tuple[str, str | None]]:
    """With the name of each check that applies to the reading."""
    gauge, envelope = transmitter.gauge, Envelope.of(reading.settings)
    for one in transmitter.reading_gauges:
        causes = _read_causes(reading, transmitter, one)
        yield from causes.items()
        if "meters" in causes:
            return
    carrier = gauge.settled(reading)
    if not gauge.roles:
        excess = transmitter.excess(carrier.generator_dbm, carrier.forward_dbm, envelope.am_depth)
        yield "ratings", excess
    if isinstance(gauge, Replay):
        yield "calibration", gauge.misfit(carrier.forward_dbm + envelope.crest_db)
    if transmitter.given.distance:
        yield "distance", transmitter.factor.contradiction()
    if forward_power:
        mismatch_db = carrier.forward_dbm - gauge.least_net_dbm(reading)
        yield "table", transmitter.wrong_table(forward_power, mismatch_db)


def _read_causes(reading: Reading, transmitter: Transmitter, gauge: Gauge) -> dict[str, str | None]:
    given, envelope = transmitter.given, Envelope.of(reading.settings)
    count = len(reading.arrays["generator_dbm"])
    steps = [look for step in range(count) if (look := gauge.stored(reading, step=step))]
    if not steps:  # today's bench has meters that the run's had not
        return {}
    first, carrier = steps[0], steps[-1]
    modulated, held = gauge.stored(reading, MODULATED), gauge.stored(reading, HELD)
    for metered in (*steps, modulated, held):
        if metered and (cause := rules.unreadable(metered) or rules.in_the_noise(metered)):
            return {"meters": cause}
    if cause := gauge.too_weak(carrier.forward_dbm + rules.MOST_DRIFT_DB):
        return {"meters": cause}

    depth, duty = envelope.am_depth, envelope.duty
    held_as_carrier = reading.settings.get("held_as_carrier")
    at_level = [carrier]
    at_level += [modulated.carrier(depth, duty)] if modulated else []
    at_level += [held if held_as_carrier else held.carrier(depth, duty)] if held else []
    every = [*at_level, *steps[:-1]]
    # The saturation check allows more compression, and judges it by itself.
    saturating = reading.settings.get("saturating")
    causes = {
        "gain": _first(
            rules.too_much_gain(look, given, transmitter.load)
            or rules.too_little_gain(first if saturating else look, given)
            for look in at_level
        ),
        "ratings": _first(
            transmitter.excess(look.generator_dbm, look.forward_dbm, depth) for look in every
        ),
    }
    if not saturating:
        causes["compression"] = rules.not_following(first, carrier)
    if carrier.sees_reflection:
        too_high = _first(rules.high_reflection(look, given, transmitter.load) for look in every)
        causes["reflection"] = too_high or _first(map(rules.no_reflection, at_level))
    if envelope and modulated:
        wrong = rules.wrong_modulation(carrier, modulated, depth, duty)
        causes["modulation"] = wrong or (rules.too_shallow_to_see(depth) if depth else None)
    elif envelope and gauge.sees(envelope):
        causes["modulation"] = f"the power was not read with {'AM' if depth else 'the pulses'} on"
    if held:
        before = carrier if held_as_carrier else modulated or carrier
        causes["field held"] = rules.not_held(before, held)
    return causes


def _first(causes: Iterable[str | None]) -> str | None:
    return next(filter(None, causes), None)
