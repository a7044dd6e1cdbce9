"""Faults that a simulated bench can be given."""

import math
from typing import NamedTuple

_COUNT_LIMIT = 1e6


class Kind(NamedTuple):
    """`lasting` faults are part of the measurement; the others are mended before a resume.

    The size of a fault's value must stay below `limit`. The default suits decibels and degrees.
    """

    default: float
    meaning: str
    lasting: bool = False
    limit: float = 200


KINDS = {
    "late-reply": Kind(
        3, "the reply to reading N comes after the next command", limit=_COUNT_LIMIT
    ),
    "dropped-link": Kind(3, "the link closes at reading N", limit=_COUNT_LIMIT),
    "dead-link": Kind(3, "no data come from reading N on", limit=_COUNT_LIMIT),
    "cut-block": Kind(3, "reading N stops half-way", limit=_COUNT_LIMIT),
    "garbage": Kind(3, "reading N is nonsense", limit=_COUNT_LIMIT),
    "instrument-error": Kind(
        3, "reading N is wrong, and the error queue says so", limit=_COUNT_LIMIT
    ),
    "overload": Kind(3, "a strong signal overloads the receiver at reading N", limit=_COUNT_LIMIT),
    "stale-trace": Kind(
        3, "from reading N on, the analyser is done at once and has not swept", limit=_COUNT_LIMIT
    ),
    "stall": Kind(1, "move N stalls half-way", limit=_COUNT_LIMIT),
    "controller-reset": Kind(
        1, "the controller resets half-way through move N", limit=_COUNT_LIMIT
    ),
    "misplaced": Kind(
        3,
        "the EUT lies on the wrong side in the Nth position measured",
        lasting=True,
        limit=_COUNT_LIMIT,
    ),
    "dirty": Kind(
        1,
        "each instrument starts as a user left it, drawn from seed N",
        lasting=True,
        limit=_COUNT_LIMIT,
    ),
    "phase-jump": Kind(40, "the phase reference is off by DEG"),
    "cable-loss": Kind(3, "DB of flat extra loss", lasting=True),
    "ripple": Kind(2, "a bad connector: ±DB over frequency", lasting=True),
    "axis-slip": Kind(30, "the second position measured is off by DEG", lasting=True),
    "raised-floor": Kind(8, "the noise floor is DB higher", lasting=True),
    "reflection": Kind(0.3, "the termination reflects this much", lasting=True, limit=1),
    "radiator-off": Kind(1, "the EUT is silent", lasting=True),
    "dead-sensor": Kind(1, "the forward power sensor reads only its noise"),
    "dead-probe": Kind(1, "the field probe reads only its noise"),
    "loose-analyser": Kind(1, "the analyser has come off the pad on the far port"),
    "silent-eut": Kind(1, "the EUT sends no heartbeat"),
    "interlock": Kind(3, "the amplifier's interlock opens after reading N", limit=_COUNT_LIMIT),
    "amplifier-fault": Kind(3, "the amplifier trips after reading N", limit=_COUNT_LIMIT),
    "amplifier-local": Kind(
        3, "the amplifier is put in local mode after reading N", limit=_COUNT_LIMIT
    ),
    "amplifier-compression": Kind(26, "the amplifier saturates DB early"),
}


def parse_fault(text: str) -> tuple[str, float]:
    """NAME or NAME=VALUE."""
    name, _, value = (part.strip() for part in text.lower().partition("="))
    if name not in KINDS:
        raise ValueError(f"unknown fault '{name}'; choose from {', '.join(KINDS)}")
    kind = KINDS[name]
    try:
        number = float(value.removesuffix("db")) if value else kind.default
    except ValueError:
        number = math.nan
    if not abs(number) < kind.limit:
        raise ValueError(f"'{value}' is no value for {name} ({kind.meaning})")
    return name, number
