"""RF switches."""

from labtem_drivers.driver import Driver
from labtem_drivers.switches.minicircuits_rc import MiniCircuitsRcSpdt

__all__ = ["DRIVERS", "MiniCircuitsRcSpdt"]

DRIVERS: dict[str, type[Driver]] = {
    "minicircuits-rc": MiniCircuitsRcSpdt,
}
