"""What all simulated amplifiers share."""

import math
from typing import ClassVar

import numpy as np

from labtem_sim.twin import Reply, Twin, command


class Amplifier(Twin):
    """Commands are silent, and in local mode ignored. `transmitter.amplifier` has the state."""

    identity: ClassVar[str]
    default_model: ClassVar[str]
    left_in_local = False

    @property
    def model(self) -> str:
        return self.unit.model or self.default_model

    @property
    def is_remote(self) -> bool:
        local_from = self.world.faults.get("amplifier-local", math.inf)
        return not self.left_in_local and self.world.counts["reading"] < local_from

    def switch(self, operate: bool) -> None:
        self.transmitter.amplifier.switch(operate)
        self.transmitter.watch()

    def unknown(self, line: str) -> Reply:
        return None

    def leave_dirty(self, random: np.random.Generator) -> None:
        self.transmitter.amplifier.switched_on = bool(random.integers(2))
        self.left_in_local = random.random() < 0.05

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return self.identity.format(model=self.model, serial=f"SIMULATED-{self.role.upper()}")
