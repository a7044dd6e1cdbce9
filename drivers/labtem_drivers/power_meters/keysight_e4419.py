"""Keysight E4418 and E4419 power meters."""

from labtem_drivers.link import ScpiDriver, number
from labtem_drivers.power_meters.base import SLOWEST_READING_S
from labtem_drivers.roles import Capabilities


class KeysightE4419(ScpiDriver):
    """Keysight E4418 and E4419. Zero and calibrate the sensors before a run."""

    capabilities = Capabilities(frequency_hz=(9e3, 110e9), channels=("1", "2"))
    identity_pattern = r"E441[89]"

    def power_dbm(self, frequency_hz: float, channel: str) -> float:
        sensor = int(channel)
        self.write(f"INIT{sensor}:CONT OFF")
        self.write(f"UNIT{sensor}:POW DBM")
        self.write(f"SENS{sensor}:FREQ:CW {frequency_hz:.12g}")
        # A change of frequency makes the last result stale, so always start a new one.
        self.write(f"INIT{sensor}")
        with self.waiting(self.allowance_s(SLOWEST_READING_S)):
            level_dbm = number(self.ask(f"FETC{sensor}?"))
        self.raise_errors()
        return level_dbm
