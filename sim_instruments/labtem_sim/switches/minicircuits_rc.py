"""Simulated Mini-Circuits RC switches."""

import re

import numpy as np

from labtem_sim.twin import Reply, Twin, command


class MiniCircuitsSwitch(Twin):
    reply_end = b"\r\n"

    @property
    def _model(self) -> str:
        return self.unit.model or "RC-4SPDT-A18"

    @property
    def _poles(self) -> str:
        count = re.search(r"(\d)SPDT", self._model)
        return "ABCDEFGH"[: int(count[1]) if count else 4]

    def leave_dirty(self, random: np.random.Generator) -> None:
        self.world.poles.update({pole: int(random.integers(2)) for pole in self._poles})

    def opened(self) -> bytes:
        return b"\n"

    def unknown(self, line: str) -> Reply:
        known = {"MN?": f"MN={self._model}", "SN?": "SN=SIMULATED"}
        return known.get(line, "-99 Unrecognized Command")

    @command("SET([A-H])=([01])")
    def set(self, pole: str, state: str) -> Reply:
        if pole not in self._poles:
            return "0"
        if self.world.poles.get(pole, 0) != int(state):
            self.world.clock.wait_until(self.world.clock.begin(0.025))
        self.world.poles[pole] = int(state)
        return "1"

    @command(r"SWPORT\?")
    def states(self) -> Reply:
        return str(
            sum(state << self._poles.index(pole) for pole, state in self.world.poles.items())
        )
