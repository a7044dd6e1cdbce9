"""Simulated power meters."""

from labtem_sim.power_meters.base import Meter
from labtem_sim.power_meters.keysight_e4419 import KeysightE4419
from labtem_sim.power_meters.rs_nrp import RohdeSchwarzNrp
from labtem_sim.twin import Twin

__all__ = ["TWINS", "KeysightE4419", "Meter", "RohdeSchwarzNrp"]

TWINS: dict[str, type[Twin]] = {
    "keysight-e4419": KeysightE4419,
    "rs-nrp": RohdeSchwarzNrp,
}
