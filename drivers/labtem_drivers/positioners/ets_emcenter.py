"""ETS-Lindgren EMCenter controllers."""

from typing import ClassVar

from labtem_drivers.link import number, status_bits
from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.roles import AxisError, Capabilities, DriverError

_STALLED_BIT = 1 << 2
_LIMIT_BIT = 1 << 5


def _what_happened(error_bits: int) -> str:
    if error_bits & _STALLED_BIT:
        return "stalled"
    if error_bits & _LIMIT_BIT:
        return "hit a limit"
    return "failed"


class EtsEmCenter(PolledPositioner):
    """ETS-Lindgren EMCenter with an EMControl card. An axis is its slot and letter, as in '2A'."""

    capabilities = Capabilities(
        channels=tuple(f"{slot}{letter}" for slot in range(1, 8) for letter in "AB")
    )
    identity_pattern = "EMCenter"
    link_settings: ClassVar = {"asrl": {"baud_rate": 115200}}

    def _query(self, query: str) -> str:
        self.write(query)
        # `stop` does not wait for its OK.
        for _ in range(20):
            if (reply := self.read()) != "OK":
                break
        return reply

    def identify(self) -> str:
        return self._query("*IDN?")

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        # Naming the direction keeps a continuous table from wrapping its cables.
        direction = "P" if angle_deg >= self.angle(axis) else "N"
        if (reply := self.ask(f"{axis}SK{direction} {angle_deg:.1f}")) != "OK":
            raise DriverError(f"it answered the move with {reply[:60]!r}")

    def status(self, axis: str) -> tuple[bool, float]:
        if errors := status_bits(self._query(f"{axis}ERR?")):
            raise AxisError(f"axis {axis} {_what_happened(errors)} (error bits {errors:b})")
        moving = not number(self._query(f"{axis}*OPC?"))
        return moving, number(self._query(f"{axis}CP?"))

    def stop(self, axis: str) -> None:
        self.write(f"{axis}ST")
