"""Simulated positioner controllers."""

from labtem_sim.positioners.base import Controller
from labtem_sim.positioners.ets_2090 import Ets2090
from labtem_sim.positioners.ets_emcenter import EtsEmCenter
from labtem_sim.positioners.grbl import Grbl
from labtem_sim.positioners.gs_232 import Gs232
from labtem_sim.positioners.innco_co3000 import InncoCo3000
from labtem_sim.positioners.maturo_ncd import MaturoNcd
from labtem_sim.positioners.rotctld import Rotctld
from labtem_sim.twin import Twin

__all__ = [
    "TWINS",
    "Controller",
    "Ets2090",
    "EtsEmCenter",
    "Grbl",
    "Gs232",
    "InncoCo3000",
    "MaturoNcd",
    "Rotctld",
]

TWINS: dict[str, type[Twin]] = {
    "grbl": Grbl,
    "ets-2090": Ets2090,
    "ets-emcenter": EtsEmCenter,
    "innco-co3000": InncoCo3000,
    "maturo-ncd": MaturoNcd,
    "gs-232": Gs232,
    "rotctld": Rotctld,
}
