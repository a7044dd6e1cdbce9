"""ETS-Lindgren HI-6000 field probes."""

import re
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock

_FULL_SCALE_V_M = 800.0
_ERRORS = {
    ":E1": "a communication error",
    ":E2": "a full buffer",
    ":E3": "an invalid command",
    ":E4": "an invalid parameter",
    ":E5": "a hardware error",
    ":E6": "a parity error",
}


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
        if reply in _ERRORS:  # half a command may have been waiting in the probe
            reply = self.ask(command)
        if reply in _ERRORS:
            raise DriverError(f"it answered {command} with {reply}, {_ERRORS[reply]}")
        match = re.fullmatch(f":{command[0]}{pattern}[NF]", reply)
        if not match:
            raise DriverError(f"it answered {command} with {reply[:60]!r}")
        if reply.endswith("F"):
            raise DriverError("its battery is flat; charge it")
        return match.groups()

    def identify(self) -> str:
        model, software, serial = self._ask_fields("I", "(.{4})(.{10})(.{8}).{8}")
        return f"ETS-Lindgren,HI-{model},{serial},{software.strip()}"

    def take_stock(self) -> Stock:
        """It has one range and no settings. A flat battery is refused in any reply."""
        (calibrated,) = self._ask_fields("I", ".{22}(.{8})")
        return Stock({"battery": "sound", "calibration date": calibrated})

    def field_v_m(self) -> tuple[float, float, float]:
        x, y, z = self._ask_fields("D3", r"([\d.]{5})([\d.]{5})([\d.]{5})")
        axes_v_m = number(x), number(y), number(z)
        if max(axes_v_m) > _FULL_SCALE_V_M:
            raise SetupError(
                f"it shows {max(axes_v_m):g} V/m, over its range of {_FULL_SCALE_V_M:g} V/m; "
                "use a weaker field or another probe"
            )
        return axes_v_m
