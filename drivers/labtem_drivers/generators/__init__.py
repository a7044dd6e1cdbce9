"""Signal generators. They are never preset, since that would unlock a shared 10 MHz reference."""

from labtem_drivers.driver import Driver
from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.generators.keysight_mxg import KeysightMxg
from labtem_drivers.generators.rs_smb import RohdeSchwarzSmb
from labtem_drivers.generators.siglent_ssg import SiglentSsg

__all__ = ["DRIVERS", "KeysightMxg", "RohdeSchwarzSmb", "ScpiGenerator", "SiglentSsg"]

DRIVERS: dict[str, type[Driver]] = {
    "rs-smb": RohdeSchwarzSmb,
    "keysight-mxg": KeysightMxg,
    "siglent-ssg": SiglentSsg,
}
