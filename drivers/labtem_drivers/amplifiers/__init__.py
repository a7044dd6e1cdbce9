"""Power amplifiers. Their commands are silent, so each is followed by a look at the state."""

from labtem_drivers.amplifiers.ar import ArAmplifier
from labtem_drivers.amplifiers.bonn import BonnAmplifier
from labtem_drivers.driver import Driver

__all__ = ["DRIVERS", "ArAmplifier", "BonnAmplifier"]

DRIVERS: dict[str, type[Driver]] = {
    "ar-amplifier": ArAmplifier,
    "bonn-amplifier": BonnAmplifier,
}
