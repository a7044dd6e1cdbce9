"""An analyser's preset, and the check that it did what a factory preset does."""

from typing import ClassVar

from labtem_drivers.lenient import LenientDriver
from labtem_drivers.owned import Owned
from labtem_drivers.replies import confirm


class PresetDriver(LenientDriver):
    """`after_preset` has the states that a user's own preset may leave wrong."""

    after_preset: ClassVar[tuple[Owned, ...]] = ()

    def optional_states(self) -> tuple[Owned, ...]:
        return self.after_preset

    def identify(self) -> str:
        self._identity = super().identify()
        return self._identity

    def wait_until_done(self, expected_s: float) -> None:
        """Some answer *OPC? with 0 at once, where the standard has them wait."""
        with self.waiting(self.allowance_s(expected_s)):
            for _ in self.polls(expected_s, "the operation"):
                if (reply := self.ask("*OPC?")).lstrip("+") != "0":
                    confirm("*OPC?", 1, reply, 0)
                    return

    def prepare(self) -> None:
        self.write("*RST")
        self.wait_until_done(self.timeout_s)
        super().prepare()
