"""AR FM7004 field monitors."""

import re
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities, DriverError, Stock

_MULTIPLIERS_HZ = {"K": 1e3, "M": 1e6, "G": 1e9}
_RETUNING_S = 0.1


def _spelt(frequency_hz: float) -> str:
    """Three digits, three decimals and a multiplier, such as 080.000M."""
    for letter, multiplier_hz in _MULTIPLIERS_HZ.items():
        if round(frequency_hz / multiplier_hz, 3) < 1000:
            return f"{frequency_hz / multiplier_hz:07.3f}{letter}"
    raise DriverError(f"it cannot be told of {frequency_hz:g} Hz")


class ArFm7004(Driver):
    """The probe on channel 1, corrected by the table that the monitor holds for it."""

    capabilities = Capabilities(frequency_hz=(5e3, 60e9))
    identity_pattern = "FM7004"
    link_settings: ClassVar = {"read_termination": "\r", "write_termination": "\r"}

    def _frequency_hz(self) -> float:
        reply = self.ask("FREQ?")
        if not (match := re.fullmatch(r"FREQ, *([\d.]+)([KMG])", reply)):
            raise DriverError(f"it answered FREQ? with {reply[:60]!r}")
        return number(match[1]) * _MULTIPLIERS_HZ[match[2]]

    def take_stock(self) -> Stock:
        return Stock({"correction frequency": f"{self._frequency_hz():.12g}"})

    def prepare(self) -> None:
        self.write("CORR,ON")

    def set_frequency(self, frequency_hz: float) -> None:
        spelt = _spelt(frequency_hz)
        self.write(f"FREQ,{spelt}")
        for _ in self.polls(_RETUNING_S, f"the change of its correction frequency to {spelt}Hz"):
            if _spelt(self._frequency_hz()) == spelt:
                break

    def field_v_m(self) -> tuple[float, float, float]:
        reply = self.ask("D,1?")
        if not (match := re.fullmatch(r"D,1" + r", *([\d.]+)" * 4 + ",?", reply)):
            raise DriverError(
                f"it answered D,1? with {reply[:60]!r}; is the probe on channel 1, and in range?"
            )
        x, y, z, _ = map(number, match.groups())
        return x, y, z
