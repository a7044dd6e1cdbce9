"""Field probes."""

from labtem_drivers.driver import Driver
from labtem_drivers.field_probes.ar_fm7004 import ArFm7004
from labtem_drivers.field_probes.ets_hi6000 import EtsHi6000
from labtem_drivers.field_probes.lumiloop_lsprobe import LumiloopLsProbe

__all__ = ["DRIVERS", "ArFm7004", "EtsHi6000", "LumiloopLsProbe"]

DRIVERS: dict[str, type[Driver]] = {
    "ets-hi6000": EtsHi6000,
    "ar-fm7004": ArFm7004,
    "lumiloop-lsprobe": LumiloopLsProbe,
}
