"""Simulated Siglent SSG3000X generators."""

from typing import ClassVar

from labtem_sim.generators.base import AM_SETTINGS, Generator
from labtem_sim.twin import Setting


class SiglentSsg(Generator):
    identity = "Siglent Technologies,SSG3021X,{serial},3.1.21"
    full_depth = 1
    settings: ClassVar = AM_SETTINGS | {
        "OUTP": Setting("output", False),
        "FREQ": Setting("frequency", 1e9, 9e3, 2.1e9),
        "POW": Setting("level", -110, -110, 13),
        "AM:DEPT": Setting("depth", 0.5, 0, 1),
        "AM:FREQ": Setting("rate", 1e3, 0.1, 1e5),
        "MOD": Setting("master", False),
    }
