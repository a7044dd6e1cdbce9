"""Simulated power amplifiers."""

from labtem_sim.amplifiers.ar import ArAmplifier
from labtem_sim.amplifiers.bonn import BonnAmplifier
from labtem_sim.twin import Twin

__all__ = ["TWINS", "ArAmplifier", "BonnAmplifier"]

TWINS: dict[str, type[Twin]] = {
    "ar-amplifier": ArAmplifier,
    "bonn-amplifier": BonnAmplifier,
}
