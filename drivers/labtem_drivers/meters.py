"""Power meters, a field probe and a multimeter."""

import math
import re
from typing import ClassVar

from labtem_drivers.link import Driver, ScpiDriver, number
from labtem_drivers.roles import Capabilities, DriverError

SLOWEST_READING_S = 2.0


class KeysightE4419(ScpiDriver):
    """Keysight E4418 and E4419. Zero and calibrate the sensors before a run."""

    capabilities = Capabilities((9e3, 110e9), channels=("1", "2"))
    identity_pattern = r"E441[89]"

    def power_dbm(self, frequency_hz: float, channel: str) -> float:
        n = int(channel)
        self.write(f"INIT{n}:CONT OFF")
        self.write(f"UNIT{n}:POW DBM")
        self.write(f"SENS{n}:FREQ:CW {frequency_hz:.12g}")
        # A change of frequency makes the last result stale, so always start a new one.
        self.write(f"INIT{n}")
        with self.waiting(self.allowance_s(SLOWEST_READING_S)):
            level = number(self.ask(f"FETC{n}?"))
        self.raise_errors()
        return level


class RohdeSchwarzNrp(ScpiDriver):
    """One R&S NRP sensor. Zero it before a run."""

    capabilities = Capabilities((8e3, 110e9), channels=("1",))
    identity_pattern = "NRP"
    presets = ("INIT:CONT OFF", 'SENS:FUNC "POW:AVG"')

    def power_dbm(self, frequency_hz: float, channel: str) -> float:
        self.write(f"SENS:FREQ {frequency_hz:.12g}")
        self.write("INIT:IMM")
        for _ in self.polls(SLOWEST_READING_S, "the measurement"):
            if not int(number(self.ask("STAT:OPER:COND?"))) & 1 << 4:
                break
        watts = number(self.ask("FETCH?").partition(",")[0])
        self.raise_errors()
        # At its noise floor it returns small negative powers.
        return 10 * math.log10(max(watts, 1e-18)) + 30


class EtsHi6000(Driver):
    """ETS-Lindgren HI-6005, HI-6006 and HI-6053 battery probes, through their fibre modem."""

    capabilities = Capabilities((10e3, 40e9))
    identity_pattern = "HI-60"
    link_settings: ClassVar = {
        "read_termination": "\r",
        "write_termination": "\r",
        "asrl": {"baud_rate": 9600, "data_bits": 7, "parity": 1},  # 1 is odd
    }

    def _reply(self, command: str, pattern: str) -> re.Match[str]:
        reply = self.ask(command)
        if not (match := re.fullmatch(f":{command[0]}{pattern}([NF])", reply)):
            raise DriverError(f"it answered {command} with {reply[:60]!r}")
        if reply.endswith("F"):
            raise DriverError("its battery is flat")
        return match

    def identify(self) -> str:
        model, software, serial = self._reply("I", "(.{4})(.{10})(.{8}).{8}").groups()[:3]
        return f"ETS-Lindgren,HI-{model},{serial},{software.strip()}"

    def field_v_m(self) -> tuple[float, float, float]:
        x, y, z = map(number, self._reply("D3", r"([\d.]{5})" * 3).groups()[:3])
        return x, y, z


class ScpiMultimeter(ScpiDriver):
    """Any meter with SCPI's MEASure commands: an EUT monitor, or a low-frequency RF voltmeter."""

    _QUERIES: ClassVar = {
        "dc-volts": "VOLT:DC", "ac-volts": "VOLT:AC", "dc-amps": "CURR:DC", "ac-amps": "CURR:AC",
        "ohms": "RES", "hertz": "FREQ",
    }  # fmt: skip
    capabilities = Capabilities(channels=tuple(_QUERIES))

    def value(self, function: str) -> float:
        with self.waiting(self.allowance_s(SLOWEST_READING_S)):
            found = number(self.ask(f"MEAS:{self._QUERIES[function]}?"))
        self.raise_errors()
        return found
