"""Simulated R&S SMB generators."""

from typing import ClassVar

from labtem_sim.generators.base import SCPI_SETTINGS, Generator
from labtem_sim.twin import Setting


class RohdeSchwarzSmb(Generator):
    identity = "Rohde&Schwarz,SMB100A,{serial},5.00"
    settings: ClassVar = SCPI_SETTINGS | {
        "SOUR:FREQ:CW": Setting("frequency", 1e9, 9e3, 6e9),
        "SOUR:POW:POW": Setting("level", -30, -145, 25),
        "LFO1:FREQ": Setting("rate", 1e3, 0.1, 1e6),
    }
