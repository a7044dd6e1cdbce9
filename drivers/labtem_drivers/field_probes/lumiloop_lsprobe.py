"""Lumiloop LSProbe field probes."""

import re
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.replies import confirm, number, status_bits
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock

_LOW_BAND_MODE, _HIGH_BAND_MODE = 2, 0
_CROSSOVER_HZ, _SERIES_1_CROSSOVER_HZ = 700e6, 30e6
_START_UP_S = 10.0
_FREQUENCY_TOLERANCE = 1e-5


class LumiloopLsProbe(Driver):
    """One LSProbe, through its maker's TCP server. A last argument of 0 means every probe."""

    capabilities = Capabilities(frequency_hz=(9e3, 18e9))
    identity_pattern = "LSProbe|Lumiloop"
    link_settings: ClassVar = {"write_termination": "\r\n"}
    _mode: int | None = None
    _crossover_hz = _CROSSOVER_HZ

    def _ask_probe(self, header: str) -> str:
        reply: str = self.ask(f"{header}? 0")
        if re.fullmatch(r"[\d.eE+-]+(, *[\d.eE+-]+)+", reply):
            raise SetupError("its server has several probes; connect only the one in the cell")
        return reply

    def take_stock(self) -> Stock:
        headers = {"ready": ":MEAS:RDY", "mode": ":SYST:MOD", "correction frequency": ":SYST:FREQ"}
        return Stock({name: self._ask_probe(header) for name, header in headers.items()})

    def prepare(self) -> None:
        is_series_1 = re.search(r"LSProbe[ ,]*1\.\d(?![\d.x/])", self.identify(), re.IGNORECASE)
        self._crossover_hz = _SERIES_1_CROSSOVER_HZ if is_series_1 else _CROSSOVER_HZ
        self._mode = None
        self.write(":SYST:LAS:EN 1,0")
        self._enter(_LOW_BAND_MODE)

    def _enter(self, mode: int) -> None:
        self._mode = None
        self.write(f":SYST:FREQ {self._crossover_hz:.12g},0")  # which both modes accept
        self.write(f":SYST:MOD {mode},0")
        for _ in self.polls(_START_UP_S, f"the change to mode {mode}"):
            if status_bits(self._ask_probe(":SYST:MOD")) == mode:
                break
        for _ in self.polls(_START_UP_S, "the wait for its laser and calibration data"):
            if self._is_ready():
                break
        self._mode = mode

    def _is_ready(self) -> bool:
        return status_bits(self._ask_probe(":MEAS:RDY")) == 1

    def set_frequency(self, frequency_hz: float) -> None:
        mode = _LOW_BAND_MODE if frequency_hz < self._crossover_hz else _HIGH_BAND_MODE
        if mode != self._mode:
            self._enter(mode)
        self.write(f":SYST:FREQ {frequency_hz:.12g},0")
        found = self._ask_probe(":SYST:FREQ")
        confirm("its frequency", frequency_hz, found, _FREQUENCY_TOLERANCE * frequency_hz)

    def field_v_m(self) -> tuple[float, float, float]:
        if not self._is_ready():
            raise DriverError("its laser is not ready; check the fibres")
        reply = self.ask(":MEAS:ALL?")
        if reply.count(",") != 3:
            raise DriverError(f"it answered :MEAS:ALL? with {reply[:60]!r}")
        x, y, z, _ = map(number, reply.split(","))
        return x, y, z
