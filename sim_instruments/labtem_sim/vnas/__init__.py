"""Simulated vector network analysers. Port 1 feeds the EUT unless the operator recables it."""

from labtem_sim.twin import Twin
from labtem_sim.vnas.base import NamedTraces, Vna
from labtem_sim.vnas.copper_mountain import CopperMountain
from labtem_sim.vnas.keysight_pna import KeysightPna
from labtem_sim.vnas.librevna import LibreVna
from labtem_sim.vnas.rs_znb import RohdeSchwarzZnb

__all__ = [
    "TWINS",
    "CopperMountain",
    "KeysightPna",
    "LibreVna",
    "NamedTraces",
    "RohdeSchwarzZnb",
    "Vna",
]

TWINS: dict[str, type[Twin]] = {
    "keysight-pna": KeysightPna,
    "rs-znb": RohdeSchwarzZnb,
    "copper-mountain": CopperMountain,
    "librevna": LibreVna,
}
