"""ETS-Lindgren HI-6000 field probes."""

import re
from typing import ClassVar

from labtem_drivers.link import Driver, number
from labtem_drivers.roles import Capabilities, DriverError


class EtsHi6000(Driver):
    """ETS-Lindgren HI-6005, HI-6006 and HI-6053 battery probes, through their fibre modem."""

    capabilities = Capabilities(frequency_hz=(10e3, 40e9))
    identity_pattern = "HI-60"
    link_settings: ClassVar = {
        "read_termination": "\r",
        "write_termination": "\r",
        "asrl": {"baud_rate": 9600, "data_bits": 7, "parity": 1},  # 1 is odd
    }

    def _ask_fields(self, command: str, pattern: str) -> tuple[str, ...]:
        """A reply is ":", the command's letter, the fields, and N or F for the battery."""
        reply = self.ask(command)
        match = re.fullmatch(f":{command[0]}{pattern}[NF]", reply)
        if not match:
            raise DriverError(f"it answered {command} with {reply[:60]!r}")
        if reply.endswith("F"):
            raise DriverError("its battery is flat")
        return match.groups()

    def identify(self) -> str:
        model, software, serial = self._ask_fields("I", "(.{4})(.{10})(.{8}).{8}")
        return f"ETS-Lindgren,HI-{model},{serial},{software.strip()}"

    def field_v_m(self) -> tuple[float, float, float]:
        x, y, z = self._ask_fields("D3", r"([\d.]{5})([\d.]{5})([\d.]{5})")
        return number(x), number(y), number(z)
