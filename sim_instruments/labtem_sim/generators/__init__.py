"""Simulated signal generators."""

from labtem_sim.generators.base import Generator
from labtem_sim.generators.keysight_mxg import KeysightMxg
from labtem_sim.generators.rs_smb import RohdeSchwarzSmb
from labtem_sim.generators.siglent_ssg import SiglentSsg
from labtem_sim.twin import Twin

__all__ = ["TWINS", "Generator", "KeysightMxg", "RohdeSchwarzSmb", "SiglentSsg"]

TWINS: dict[str, type[Twin]] = {
    "rs-smb": RohdeSchwarzSmb,
    "keysight-mxg": KeysightMxg,
    "siglent-ssg": SiglentSsg,
}
