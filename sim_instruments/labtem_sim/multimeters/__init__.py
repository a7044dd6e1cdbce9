"""Simulated multimeters."""

from labtem_sim.multimeters.scpi_multimeter import Multimeter
from labtem_sim.twin import Twin

__all__ = ["TWINS", "Multimeter"]

TWINS: dict[str, type[Twin]] = {
    "scpi-multimeter": Multimeter,
}
