"""Simulated Keysight E4418 and E4419 power meters."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.power_meters.base import Meter
from labtem_sim.twin import Reply, Setting, command


def _sensor_settings(sensor: str) -> dict[str, Setting]:
    """Each name ends in the sensor's number."""
    return {
        f"INIT{sensor}:CONT": Setting(f"continuous{sensor}", True),
        f"UNIT{sensor}:POW": Setting(f"unit{sensor}", "W", "W", "DBM"),
        f"SENS{sensor}:FREQ:CW": Setting(f"frequency{sensor}", 5e7, 1e3, 110e9),
    }


class KeysightE4419(Meter):
    """A result goes stale when the frequency changes."""

    identity = "Agilent Technologies,E4419B,{serial},A2.09.01"
    settings: ClassVar = _sensor_settings("1") | _sensor_settings("2")

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        self.state.pop(f"result{name[-1]}", None)

    @command("INIT([12])")
    def initiate(self, sensor: str) -> Reply:
        if self.state[f"continuous{sensor}"]:
            return self.fail(-213, "Init ignored")
        self.state[f"result{sensor}"] = self.read_w(sensor)
        return None

    @command(r"FETC([12])\?")
    def fetch(self, sensor: str) -> Reply:
        if (watts := self.state.get(f"result{sensor}")) is None:
            return self.fail(-230, "Data corrupt or stale")
        value = 10 * np.log10(watts) + 30 if self.state[f"unit{sensor}"] == "DBM" else watts
        return self.deliver(f"{value:+.8E}\n".encode())
