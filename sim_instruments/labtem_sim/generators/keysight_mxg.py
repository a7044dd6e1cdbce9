"""Simulated Keysight MXG and EXG generators."""

from typing import ClassVar

from labtem_sim.generators.base import SCPI_SETTINGS, Generator
from labtem_sim.twin import Setting


class KeysightMxg(Generator):
    """AM does nothing until the master modulation switch is on too."""

    identity = "Agilent Technologies,N5181A,{serial},A.01.80"
    settings: ClassVar = SCPI_SETTINGS | {
        "SOUR:FREQ": Setting("frequency", 1e9, 100e3, 6e9),
        "SOUR:POW": Setting("level", -110, -110, 23),
        "AM:INT:FREQ": Setting("rate", 400, 0.1, 2e6),
        "OUTP:MOD:STAT": Setting("master", False),
    }
