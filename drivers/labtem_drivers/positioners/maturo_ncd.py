"""maturo NCD controllers."""

from typing import ClassVar

from labtem_drivers.link import number
from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.roles import AxisError, Capabilities


class MaturoNcd(PolledPositioner):
    """maturo NCD. An axis is its device number."""

    capabilities = Capabilities(channels=tuple(map(str, range(8))))
    identity_pattern = "maturo|NCD"
    position_query: ClassVar[str] = "RP"  # CP rounds to whole degrees

    def _command(self, command: str) -> None:
        self.write(command)

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self._command(f"LD {axis} DV")
        self._command(f"LD {angle_deg:.1f} DG NP GO")

    def status(self, axis: str) -> tuple[bool, float]:
        self._command(f"LD {axis} DV")
        busy = self.ask("BU")
        if busy.startswith("E -"):
            raise AxisError(f"it reports '{busy}'; check the device number and its limits")
        return bool(number(busy)), number(self.ask(self.position_query))

    def stop(self, axis: str) -> None:
        self.write(f"LD {axis} DV")
        self.write("ST")
