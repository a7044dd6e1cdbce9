"""ETS-Lindgren 2090 controllers."""

from typing import ClassVar

from labtem_drivers.link import number, status_bits
from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.roles import AxisError, Capabilities


class Ets2090(PolledPositioner):
    """ETS-Lindgren 2090. Each device has a GPIB address of its own.

    Set the table to non-continuous rotation: a continuous one takes the shortest way round.
    """

    capabilities = Capabilities(channels=("1",))
    identity_pattern = "2090"
    link_settings: ClassVar = {"write_termination": "\r\n"}

    def prepare(self) -> None:
        self.write("N2")  # or decimals are ignored
        self.ask("ERR?")  # errors block motion until they are read

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self.write(f"SK {angle_deg:.1f}")

    def status(self, axis: str) -> tuple[bool, float]:
        if errors := status_bits(self.ask("ERR?")):
            raise AxisError(f"it reports error bits {errors:b}; the axis may have stalled")
        moving = not number(self.ask("*OPC?"))
        return moving, number(self.ask("CP"))

    def stop(self, axis: str) -> None:
        self.write("ST")
