"""Keeps a released import path working. Each of these lives in the folder of its role."""

from labtem_drivers.field_probes import EtsHi6000
from labtem_drivers.multimeters import ScpiMultimeter
from labtem_drivers.power_meters import KeysightE4419, RohdeSchwarzNrp

__all__ = ["EtsHi6000", "KeysightE4419", "RohdeSchwarzNrp", "ScpiMultimeter"]
