"""R&S NRP power sensors."""

import math

from labtem_drivers.link import ScpiDriver, number, status_bits
from labtem_drivers.power_meters.base import SLOWEST_READING_S
from labtem_drivers.roles import Capabilities

_MEASURING_BIT = 1 << 4


class RohdeSchwarzNrp(ScpiDriver):
    """One R&S NRP sensor. Zero it before a run."""

    capabilities = Capabilities(frequency_hz=(8e3, 110e9), channels=("1",))
    identity_pattern = "NRP"
    presets = ("INIT:CONT OFF", 'SENS:FUNC "POW:AVG"')

    def power_dbm(self, frequency_hz: float, channel: str) -> float:
        self.write(f"SENS:FREQ {frequency_hz:.12g}")
        self.write("INIT:IMM")
        for _ in self.polls(SLOWEST_READING_S, "the measurement"):
            if not status_bits(self.ask("STAT:OPER:COND?")) & _MEASURING_BIT:
                break
        watts = number(self.ask("FETCH?").partition(",")[0])
        self.raise_errors()
        # At its noise floor it returns small negative powers.
        return 10 * math.log10(max(watts, 1e-18)) + 30
