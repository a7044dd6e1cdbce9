"""Positioners. A controller says how to start a move and how it stands; `move` does the rest."""

from labtem_drivers.driver import Driver
from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.positioners.ets_2090 import Ets2090
from labtem_drivers.positioners.ets_emcenter import EtsEmCenter
from labtem_drivers.positioners.grbl import Grbl
from labtem_drivers.positioners.gs_232 import Gs232
from labtem_drivers.positioners.innco_co3000 import InncoCo3000
from labtem_drivers.positioners.maturo_ncd import MaturoNcd
from labtem_drivers.positioners.rotctld import Rotctld

__all__ = [
    "DRIVERS",
    "Ets2090",
    "EtsEmCenter",
    "Grbl",
    "Gs232",
    "InncoCo3000",
    "MaturoNcd",
    "PolledPositioner",
    "Rotctld",
]

DRIVERS: dict[str, type[Driver]] = {
    "grbl": Grbl,
    "ets-2090": Ets2090,
    "ets-emcenter": EtsEmCenter,
    "innco-co3000": InncoCo3000,
    "maturo-ncd": MaturoNcd,
    "gs-232": Gs232,
    "rotctld": Rotctld,
}
