"""Numbers with units, as people write them.

Each kind of quantity has its own short list of units and case is ignored, so "30 mhz" can only
be megahertz. General unit libraries read that as millihertz.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from labtem.errors import InputError
from labtem.units import DBUV_AT_0_DBM

Convert = Callable[[Any], Any]


def _times(factor: float) -> Convert:
    return lambda value: value * factor


def _plus(offset: float) -> Convert:
    return lambda value: value + offset


def _log(per_decade: float, offset: float) -> Convert:
    return lambda value: per_decade * np.log10(np.where(value > 0, value, np.nan)) + offset


def _scaled(**factors: float) -> dict[str, Convert]:
    return {unit: _times(factor) for unit, factor in factors.items()}


def _key(unit: str) -> str:
    return re.sub(r"[\s()\[\]{}·*.]", "", unit).casefold().replace("μ", "u")


@dataclass(frozen=True, eq=False)
class Kind:
    """The first unit is the one that labtem works in. With `bare`, it may be left out.

    No real value is larger than `largest`, which settles whether "-66,427" has decimals.
    """

    name: str
    units: dict[str, Convert]
    bare: bool = False
    largest: float = 1e13

    def converter(self, unit: str) -> Convert | None:
        if not unit:
            return _times(1) if self.bare else None
        return next((f for name, f in self.units.items() if _key(name) == _key(unit)), None)

    @property
    def choices(self) -> str:
        return ", ".join(self.units)


NUMBER = Kind("number", {}, bare=True)
FREQUENCY = Kind("frequency", _scaled(Hz=1, kHz=1e3, MHz=1e6, GHz=1e9))
TIME = Kind(
    "time",
    _scaled(s=1, ms=1e-3, µs=1e-6, min=60, h=3600, hours=3600, d=86400, day=86400, days=86400),
)
DELAY = Kind("delay", _scaled(s=1, µs=1e-6, ns=1e-9, ps=1e-12))
LENGTH = Kind("length", _scaled(m=1, cm=1e-2, mm=1e-3, ft=0.3048, **{"in": 0.0254}))
ANGLE = Kind(
    "angle", _scaled(deg=1, degrees=1, rad=180 / math.pi, **{"°": 1}), bare=True, largest=999
)
SPEED = Kind("speed", _scaled(**{"deg/s": 1, "°/s": 1, "rpm": 6}))
DECIBEL = Kind("ratio", _scaled(dB=1), bare=True, largest=400)
FRACTION = Kind("share", _scaled(**{"%": 0.01, "ppm": 1e-6}))
IMPEDANCE = Kind("impedance", _scaled(ohm=1, ohms=1, Ω=1), bare=True)
E0 = Kind("field factor", _scaled(**{"√Ω/m": 1, "sqrt(ohm)/m": 1}), bare=True, largest=999)
LEVEL = Kind(
    "level",
    {
        "dBm": _plus(0),
        "dBµV": _plus(-DBUV_AT_0_DBM),
        "dBmV": _plus(60 - DBUV_AT_0_DBM),
        "dBW": _plus(30),
        "W": _log(10, 30),
        "mW": _log(10, 0),
        "µW": _log(10, -30),
        "V": _log(20, 120 - DBUV_AT_0_DBM),
        "mV": _log(20, 60 - DBUV_AT_0_DBM),
        "µV": _log(20, -DBUV_AT_0_DBM),
    },
    largest=999,
)
FIELD = Kind(
    "field",
    {
        **_scaled(**{"V/m": 1, "mV/m": 1e-3, "µV/m": 1e-6}),
        "dBµV/m": lambda value: 10 ** (np.minimum(value, 999) / 20 - 6),
    },
)

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}")
_QUANTITY = re.compile(r"([-+]?[\d.,][\d.,'’ ]*(?:[eE][-+]?\d+)?)(.*)", re.DOTALL)


def split_unit(text: str) -> tuple[str, str]:
    """'120 kHz' as ('120', 'kHz')."""
    cleaned = text.strip().replace("\u2212", "-").replace("\u2013", "-")
    match = _QUANTITY.fullmatch(cleaned) if len(cleaned) < 100 else None
    if not match:
        raise ValueError(f"'{text.strip()[:40]}' is not a number")
    return match[1].strip(), match[2].strip()


def has_decimal_comma(digits: str, kind: Kind) -> bool:
    """Whether this number can only be read with a decimal comma."""
    if digits.count(",") != 1 or digits.rfind(".") > digits.find(","):
        return False
    return not _EITHER.fullmatch(digits) or kind.largest < 1000


def parse_number(digits: str, kind: Kind = NUMBER, decimal_comma: bool = False) -> float:
    """`decimal_comma` says that the rest of the file has them."""
    if _EITHER.fullmatch(digits):
        if ("," in digits) != decimal_comma and kind.largest >= 1000:
            raise ValueError(
                f"'{digits}' could have a decimal mark or a thousands separator; write "
                f"{re.sub('[.,]', '', digits)}, or use one decimal mark throughout"
            )
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    plain = digits.replace(",", ".")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError(f"'{digits}' is not a number")
    return float(plain)


def parse_quantity(value: object, kind: Kind, unit: str = "", decimal_comma: bool = False) -> float:
    """The value in the kind's first unit. `unit` applies when the value has none of its own."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"this must be a {kind.name} ({kind.choices})")
    digits, written = split_unit(str(value))
    convert = kind.converter(written or unit)
    if convert is None and (written or unit):
        raise ValueError(f"'{written or unit}' is no unit of {kind.name}; use {kind.choices}")
    if convert is None:
        raise ValueError(f"{digits} needs a unit ({kind.choices}), and both go inside quotes")
    # Rounding undoes the binary error in, say, 0.12 × 1e6.
    result = float(f"{float(convert(parse_number(digits, kind, decimal_comma))):.15g}")
    if not abs(result) <= kind.largest:
        raise ValueError(f"'{value}' is not a possible {kind.name}")
    return result


def parse_flag(flag: str, text: str | None, kind: Kind, unit: str = "") -> float | None:
    """On a command line a point is always a decimal mark, as in --width 1.003."""
    if text is None:
        return None
    try:
        return parse_quantity(text, kind, unit)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
