"""Strict readings of what instruments answer."""

import math

from labtem_drivers.roles import DriverError

NO_DATA = 9e37  # SCPI's stand-in for "not a number" is 9.91e37


def number(reply: object) -> float:
    """The finite number that a reply holds. Anything else is a `DriverError`."""
    try:
        value = float(str(reply))
    except ValueError:
        value = math.nan
    if not abs(value) < NO_DATA:
        raise DriverError(f"expected a number, but got {str(reply)[:60]!r}")
    return value


def status_bits(reply: object) -> int:
    """The value of a status or error register."""
    return int(number(reply))


def confirm(name: str, wanted: float, found: object, tolerance: float) -> float:
    """A setting read back. Instruments clip what they cannot do, often without an error."""
    value = number(found)
    if abs(value - wanted) > tolerance:
        raise DriverError(f"{name} was set to {wanted:.10g}, but reads back as {value:.10g}")
    return value
