"""Simulated RF switches."""

from labtem_sim.switches.minicircuits_rc import MiniCircuitsSwitch
from labtem_sim.twin import Twin

__all__ = ["TWINS", "MiniCircuitsSwitch"]

TWINS: dict[str, type[Twin]] = {
    "minicircuits-rc": MiniCircuitsSwitch,
}
