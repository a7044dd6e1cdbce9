"""SCPI multimeters."""

from typing import ClassVar

from labtem_drivers.link import ScpiDriver, number
from labtem_drivers.roles import Capabilities

_SLOWEST_READING_S = 2.0


class ScpiMultimeter(ScpiDriver):
    """Any meter with SCPI's MEASure commands: an EUT monitor, or a low-frequency RF voltmeter."""

    _QUERIES: ClassVar = {
        "dc-volts": "VOLT:DC",
        "ac-volts": "VOLT:AC",
        "dc-amps": "CURR:DC",
        "ac-amps": "CURR:AC",
        "ohms": "RES",
        "hertz": "FREQ",
    }
    capabilities = Capabilities(channels=tuple(_QUERIES))

    def value(self, function: str) -> float:
        with self.waiting(self.allowance_s(_SLOWEST_READING_S)):
            found = number(self.ask(f"MEAS:{self._QUERIES[function]}?"))
        self.raise_errors()
        return found
