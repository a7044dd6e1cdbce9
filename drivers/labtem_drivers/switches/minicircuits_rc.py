"""Mini-Circuits RC switches."""

import re
from dataclasses import replace
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.replies import confirm, status_bits
from labtem_drivers.roles import Capabilities, DriverError, Stock


class MiniCircuitsRcSpdt(Driver):
    """Mini-Circuits RC-xSPDT boxes, over their Telnet port."""

    capabilities = Capabilities(channels=tuple("ABCDEFGH"))
    identity_pattern = r"RC-\dSPDT"
    link_settings: ClassVar = {"write_termination": "\r\n"}

    def read(self, **kwargs: object) -> str:
        # It greets a new connection with an empty line.
        return super().read() or super().read()

    def identify(self) -> str:
        model, serial = (self.ask(query).partition("=")[2] for query in ("MN?", "SN?"))
        return f"Mini-Circuits,{model},{serial}"

    def take_stock(self) -> Stock:
        """A pole that no path names stays as it is found, for it may serve something else."""
        poles = self.capabilities.channels
        if model := re.search(r"(\d)SPDT", self.identify()):
            poles = poles[: int(model[1])]
        states = status_bits(self.ask("SWPORT?"))
        return Stock(
            {f"pole {pole}": str((states >> bit) & 1) for bit, pole in enumerate(poles)},
            capabilities=replace(self.capabilities, channels=poles),
        )

    def round_trip(self) -> str:
        return f"its poles read {status_bits(self.ask('SWPORT?')):08b}"

    def route(self, poles: dict[str, int]) -> None:
        for pole, state in poles.items():
            if pole not in self.capabilities.channels or self.ask(f"SET{pole}={state:d}") != "1":
                raise DriverError(f"it refused to set pole {pole!r} to {state}")
        states = status_bits(self.ask("SWPORT?"))  # one bit a pole, with A the lowest
        for pole, state in poles.items():
            bit = self.capabilities.channels.index(pole)
            confirm(f"pole {pole}", state, (states >> bit) & 1, 0)
