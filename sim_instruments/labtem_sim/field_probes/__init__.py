"""Simulated field probes."""

from labtem_sim.field_probes.ets_hi6000 import EtsHi6000
from labtem_sim.twin import Twin

__all__ = ["TWINS", "EtsHi6000"]

TWINS: dict[str, type[Twin]] = {
    "ets-hi6000": EtsHi6000,
}
