"""Spectrum analysers. A family declares only where it differs from `ScpiAnalyser`."""

from labtem_drivers.analysers.base import ScpiAnalyser
from labtem_drivers.analysers.keysight_x import KeysightXSeries
from labtem_drivers.analysers.rigol_dsa800 import RigolDsa800
from labtem_drivers.analysers.rs_fsv import RohdeSchwarzFsv
from labtem_drivers.analysers.siglent_ssa3000x import SiglentSsa3000x
from labtem_drivers.analysers.tinysa import TinySa
from labtem_drivers.driver import Driver

__all__ = [
    "DRIVERS",
    "KeysightXSeries",
    "RigolDsa800",
    "RohdeSchwarzFsv",
    "ScpiAnalyser",
    "SiglentSsa3000x",
    "TinySa",
]

DRIVERS: dict[str, type[Driver]] = {
    "keysight-x": KeysightXSeries,
    "rs-fsv": RohdeSchwarzFsv,
    "rigol-dsa800": RigolDsa800,
    "siglent-ssa3000x": SiglentSsa3000x,
    "tinysa": TinySa,
}
