"""Keeps a released import path working. Each of these lives in the folder of its role."""

from labtem_sim.field_probes import EtsHi6000
from labtem_sim.multimeters import Multimeter
from labtem_sim.power_meters import KeysightE4419, Meter, RohdeSchwarzNrp
from labtem_sim.switches import MiniCircuitsSwitch

__all__ = [
    "EtsHi6000",
    "KeysightE4419",
    "Meter",
    "MiniCircuitsSwitch",
    "Multimeter",
    "RohdeSchwarzNrp",
]
