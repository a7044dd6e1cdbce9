"""Faults that a simulated bench can be given."""

import math
from typing import NamedTuple


class Kind(NamedTuple):
    """`lasting` faults are part of the measurement; the others are mended before a resume."""

    default: float
    meaning: str
    lasting: bool = False


KINDS = {
    "late-reply": Kind(3, "the reply to reading N comes after the next command"),
    "dropped-link": Kind(3, "the link closes at reading N"),
    "dead-link": Kind(3, "no data come from reading N on"),
    "cut-block": Kind(3, "reading N stops half-way"),
    "garbage": Kind(3, "reading N is nonsense"),
    "instrument-error": Kind(3, "reading N is wrong, and the error queue says so"),
    "overload": Kind(3, "a strong signal overloads the receiver at reading N"),
    "stall": Kind(1, "move N stalls half-way"),
    "controller-reset": Kind(1, "the controller resets half-way through move N"),
    "misplaced": Kind(3, "the EUT lies on the wrong side in the Nth position measured", True),
    "phase-jump": Kind(40, "the phase reference is off by DEG"),
    "cable-loss": Kind(3, "DB of flat extra loss", True),
    "ripple": Kind(2, "a bad connector: ±DB over frequency", True),
    "axis-slip": Kind(30, "the second position measured is off by DEG", True),
    "raised-floor": Kind(8, "the noise floor is DB higher", True),
    "reflection": Kind(0.3, "the termination reflects this much", True),
    "radiator-off": Kind(1, "the EUT is silent", True),
    "dead-sensor": Kind(1, "the forward power sensor reads only its noise"),
    "amplifier-compression": Kind(26, "the amplifier saturates DB early"),
}


def parse_fault(text: str) -> tuple[str, float]:
    """NAME or NAME=VALUE."""
    name, _, value = (part.strip() for part in text.lower().partition("="))
    if name not in KINDS:
        raise ValueError(f"unknown fault '{name}'; choose from {', '.join(KINDS)}")
    try:
        number = float(value.removesuffix("db")) if value else KINDS[name].default
    except ValueError:
        number = math.nan
    if not abs(number) < (
        1 if name == "reflection" else 1e6 if " N" in KINDS[name].meaning else 200
    ):
        raise ValueError(f"'{value}' is no value for {name} ({KINDS[name].meaning})")
    return name, number
