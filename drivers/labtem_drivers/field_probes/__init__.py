"""Field probes."""

from labtem_drivers.field_probes.ets_hi6000 import EtsHi6000
from labtem_drivers.link import Driver

__all__ = ["DRIVERS", "EtsHi6000"]

DRIVERS: dict[str, type[Driver]] = {
    "ets-hi6000": EtsHi6000,
}
