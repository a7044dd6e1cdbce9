"""States that some models or firmware of a family may not have."""

import re

from labtem_drivers.link import DriverError, ReportedError, ScpiDriver
from labtem_drivers.owned import Owned
from labtem_drivers.roles import SetupError, Stock

_LONGEST_SILENCE_S = 1.0
_MOST_SILENCES = 2
_LACKING = {"-113", "-241"}  # undefined header, hardware missing


class LenientDriver(ScpiDriver):
    """Owns its `optional_states` too, as far as the instrument has them."""

    _silences = 0
    _readable: frozenset[str] = frozenset()

    def optional_states(self) -> tuple[Owned, ...]:
        return ()

    def ask_if_known(self, query: str) -> str | None:
        """An unknown query gets no reply. After a few such waits, no more are asked."""
        if self._silences >= _MOST_SILENCES:
            return None
        try:
            with self.waiting(min(self.timeout_s, _LONGEST_SILENCE_S)):
                return str(self.ask(query))
        except DriverError:
            self._silences += 1
            self.reopen()
            self.write("*CLS")
            return None

    def write_if_known(self, command: str) -> bool:
        """Whether the instrument has it. Any other complaint is an error."""
        self.write(command)
        try:
            self.raise_errors()
        except ReportedError as error:
            codes = set(re.findall(r"(?:reports|;) ([+-]?\d+),", str(error)))
            if not codes or codes - _LACKING:
                raise
            return False
        return True

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        for state in self.optional_states():
            found = self.ask_if_known(f"{state.header}?")
            stock.state[state.name] = "unknown" if found is None else found
            if found is not None:
                self._readable |= {state.name}
                if not state.is_met_by(found):
                    stock.leftovers.append(state.name)
        return stock

    def prepare(self) -> None:
        super().prepare()
        for state in self.optional_states():
            self.write_if_known(state.command or f"{state.header} {state.wanted}")
            if state.name in self._readable:
                self.insist(state)

    def insist(self, state: Owned) -> None:
        if not state.is_met_by(found := self.ask(f"{state.header}?")):
            raise SetupError(
                f"its {state.name} stays at {found[:40]!r}; set it to {state.wanted} by hand"
            )
