"""Power meters."""

from labtem_drivers.driver import Driver
from labtem_drivers.power_meters.keysight_e4419 import KeysightE4419
from labtem_drivers.power_meters.rs_nrp import RohdeSchwarzNrp

__all__ = ["DRIVERS", "KeysightE4419", "RohdeSchwarzNrp"]

DRIVERS: dict[str, type[Driver]] = {
    "keysight-e4419": KeysightE4419,
    "rs-nrp": RohdeSchwarzNrp,
}
