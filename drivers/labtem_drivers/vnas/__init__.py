"""Vector network analysers. They are never preset, since that would drop the user's calibration."""

from labtem_drivers.driver import Driver
from labtem_drivers.vnas.base import ScpiVna
from labtem_drivers.vnas.copper_mountain import CopperMountain
from labtem_drivers.vnas.keysight_pna import KeysightPna
from labtem_drivers.vnas.librevna import LibreVna
from labtem_drivers.vnas.rs_znb import RohdeSchwarzZnb

__all__ = ["DRIVERS", "CopperMountain", "KeysightPna", "LibreVna", "RohdeSchwarzZnb", "ScpiVna"]

DRIVERS: dict[str, type[Driver]] = {
    "keysight-pna": KeysightPna,
    "rs-znb": RohdeSchwarzZnb,
    "copper-mountain": CopperMountain,
    "librevna": LibreVna,
}
