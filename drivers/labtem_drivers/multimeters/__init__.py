"""Multimeters."""

from labtem_drivers.driver import Driver
from labtem_drivers.multimeters.scpi_multimeter import ScpiMultimeter

__all__ = ["DRIVERS", "ScpiMultimeter"]

DRIVERS: dict[str, type[Driver]] = {
    "scpi-multimeter": ScpiMultimeter,
}
