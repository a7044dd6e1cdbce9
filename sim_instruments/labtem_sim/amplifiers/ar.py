"""Simulated AR amplifiers."""

import numpy as np

from labtem_sim.amplifiers.base import Amplifier
from labtem_sim.twin import Reply, command

_WITHOUT_STANDBY = ("125A250", "30S1G6")
_FAULT_CODES = {None: 0, "interlock": 3, "amplifier-fault": 0x14}  # the last is an example


class ArAmplifier(Amplifier):
    """A large model powers up into standby. A small one amplifies whenever it has power."""

    identity = "AR-RF/MICROWAVE-INST,{model},{serial},1.0"
    default_model = "350A400"
    powered = False

    @property
    def _has_standby(self) -> bool:
        return self.model not in _WITHOUT_STANDBY

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        in_standby = self._has_standby and bool(random.integers(2))
        self.powered = self.transmitter.amplifier.switched_on or in_standby

    @command("POWER:(ON|OFF)")
    def power(self, word: str) -> Reply:
        if self.is_remote:
            self.powered = word == "ON"
            if not (self.powered and self._has_standby):
                self.switch(self.powered)
        return None

    @command("RF:(ON|OFF)")
    def rf(self, word: str) -> Reply:
        if self.is_remote and self.powered and self._has_standby:
            self.switch(word == "ON")
        return None

    @command(r"STATE\?")
    def state(self) -> Reply:
        amplifier = self.transmitter.amplifier
        status = 1 if self.powered else 0
        if self.powered and self._has_standby:
            status |= 4 if amplifier.operating else 2
        if amplifier.trouble:
            status |= 8
        return f"STATE= {8 if self.is_remote else 0}{status:X}00"

    @command(r"FSTA\?")
    def fault(self) -> Reply:
        return f"FSTA= {_FAULT_CODES[self.transmitter.amplifier.trouble]:04X}"
