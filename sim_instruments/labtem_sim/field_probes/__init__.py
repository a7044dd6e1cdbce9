"""Simulated field probes."""

from labtem_sim.field_probes.ar_fm7004 import ArFm7004
from labtem_sim.field_probes.ets_hi6000 import EtsHi6000
from labtem_sim.field_probes.lumiloop_lsprobe import LumiloopLsProbe
from labtem_sim.twin import Twin

__all__ = ["TWINS", "ArFm7004", "EtsHi6000", "LumiloopLsProbe"]

TWINS: dict[str, type[Twin]] = {
    "ets-hi6000": EtsHi6000,
    "ar-fm7004": ArFm7004,
    "lumiloop-lsprobe": LumiloopLsProbe,
}
