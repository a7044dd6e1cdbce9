"""Simulated spectrum analysers."""

from labtem_sim.analysers.base import Analyser
from labtem_sim.analysers.keysight_x import KeysightX
from labtem_sim.analysers.response import trace_dbm
from labtem_sim.analysers.rigol_dsa800 import RigolDsa800
from labtem_sim.analysers.rs_fsv import RohdeSchwarzFsv
from labtem_sim.analysers.siglent_ssa3000x import SiglentSsa3000x
from labtem_sim.analysers.tinysa import TinySa
from labtem_sim.twin import Twin

__all__ = [
    "TWINS",
    "Analyser",
    "KeysightX",
    "RigolDsa800",
    "RohdeSchwarzFsv",
    "SiglentSsa3000x",
    "TinySa",
    "trace_dbm",
]

TWINS: dict[str, type[Twin]] = {
    "keysight-x": KeysightX,
    "rs-fsv": RohdeSchwarzFsv,
    "rigol-dsa800": RigolDsa800,
    "siglent-ssa3000x": SiglentSsa3000x,
    "tinysa": TinySa,
}
