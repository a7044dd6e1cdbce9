"""ETS-Lindgren 2090 controllers."""

from typing import ClassVar

from labtem_drivers.positioners import ets
from labtem_drivers.positioners.absolute import AbsolutePositioner, AxisState, travel_from
from labtem_drivers.replies import number, status_bits
from labtem_drivers.roles import AxisError, Capabilities

_EXECUTION_ERROR = 1 << 4


class Ets2090(AbsolutePositioner):
    """ETS-Lindgren 2090. Each device has a GPIB address of its own, and the next is a tower's."""

    capabilities = Capabilities(channels=("1",))
    identity_pattern = "2090"
    link_settings: ClassVar = {"write_termination": "\r\n"}

    def examine(self, axis: str) -> AxisState:
        kind = self.ask_optional("TYP?")
        ets.refuse_tower(axis, kind or self.identify())
        errors = ets.errors_in_words(axis, status_bits(self.ask("ERR?")))
        limits = [self.ask_optional(f"{end}?") or self.ask_optional(end) for end in ("CL", "WL")]
        moving, angle_deg = self._motion()
        return AxisState(angle_deg, moving, travel_from(*limits), ets.is_continuous(kind), errors)

    def prepare(self) -> None:
        self.write("N2")  # or decimals are ignored
        ets.errors_in_words("1", status_bits(self.ask("ERR?")))  # they block motion until read
        self.ask_optional("*ESR?")  # or an old refusal would be laid to the next move

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        self.write(f"SK {self.as_counted(axis, angle_deg):.1f}")
        if status_bits(self.ask_optional("*ESR?") or 0) & _EXECUTION_ERROR:
            ets.raise_errors(axis, status_bits(self.ask("ERR?")))
            raise AxisError(f"it refused to turn to {angle_deg:g}°; check its travel limits")

    def _motion(self) -> tuple[bool, float]:
        moving = not number(self.ask("*OPC?"))
        return moving, number(self.ask("CP"))

    def status(self, axis: str) -> tuple[bool, float]:
        ets.raise_errors(axis, status_bits(self.ask("ERR?")))
        return self._motion()

    def stop(self, axis: str) -> None:
        self.write("ST")
