"""Simulated Keysight E4418 and E4419 power meters."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.power_meters.base import Meter
from labtem_sim.twin import Reply, Setting, command


class KeysightE4419(Meter):
    """A result goes stale when the frequency changes."""

    identity = "Agilent Technologies,E4419B,{serial},A2.09.01"
    settings: ClassVar = {
        header.format(n): Setting(f"{name}{n}", *values)
        for n in "12"
        for header, name, values in (
            ("INIT{}:CONT", "continuous", (True,)),
            ("UNIT{}:POW", "unit", ("W", "W", "DBM")),
            ("SENS{}:FREQ:CW", "frequency", (5e7, 1e3, 110e9)),
        )
    }

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        self.state.pop(f"result{name[-1]}", None)

    @command("INIT([12])")
    def initiate(self, n: str) -> Reply:
        if self.state[f"continuous{n}"]:
            return self.fail(-213, "Init ignored")
        self.state[f"result{n}"] = self.read_w(n)
        return None

    @command(r"FETC([12])\?")
    def fetch(self, n: str) -> Reply:
        if (watts := self.state.get(f"result{n}")) is None:
            return self.fail(-230, "Data corrupt or stale")
        value = 10 * np.log10(watts) + 30 if self.state[f"unit{n}"] == "DBM" else watts
        return self.deliver(f"{value:+.8E}\n".encode())
