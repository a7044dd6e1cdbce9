"""An analyser's preset, and the check that it did what a factory preset does."""

from typing import ClassVar

from labtem_drivers.link import ReportedError, ScpiDriver, confirm
from labtem_drivers.owned import Owned
from labtem_drivers.roles import DriverError, SetupError, Stock

_BRIEF_WAIT_S = 0.25


class PresetDriver(ScpiDriver):
    """`after_preset` has the states whose queries some model may lack.

    Each is read, and set if the preset left it wrong, as a user's own preset does. One that gets
    no answer is left to the preset.
    """

    after_preset: ClassVar[tuple[Owned, ...]] = ()

    _identity = ""
    _unanswered: frozenset[str] = frozenset()

    def identify(self) -> str:
        self._identity = super().identify()
        return self._identity

    def ask_if_known(self, query: str, wait_s: float = _BRIEF_WAIT_S) -> str | None:
        """None where the instrument lacks the query. A dead link still raises."""
        if query in self._unanswered:
            return None
        identity = self._identity or self.identify()
        try:
            with self.waiting(min(wait_s, self.timeout_s)):
                return str(self.ask(query))
        except DriverError:
            reply = str(self.ask("*IDN?"))
        if reply == identity:
            self._unanswered |= {query}
            self.write("*CLS")
            return None
        # It was only slow, and its identity is still to come.
        if self.read() != identity:
            raise DriverError(f"its replies are out of step after {query}")
        return reply

    def accepts(self, command: str) -> bool:
        """Send a command that some model may lack, into an empty error queue."""
        self.write(command)
        try:
            self.raise_errors()
        except ReportedError:
            return False
        return True

    def wait_until_done(self, expected_s: float) -> None:
        """Some answer *OPC? with 0 at once, where the standard has them wait."""
        with self.waiting(self.allowance_s(expected_s)):
            for _ in self.polls(expected_s, "the operation"):
                if (reply := self.ask("*OPC?")).lstrip("+") != "0":
                    confirm("*OPC?", 1, reply, 0)
                    return

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        for state in self.after_preset:
            found = self.ask_if_known(f"{state.header}?")
            stock.state[state.name] = found or "no answer"
            if found and not state.is_met_by(found):
                stock.leftovers.append(state.name)
        return stock

    def prepare(self) -> None:
        self.write("*RST")
        self.wait_until_done(self.timeout_s)
        super().prepare()
        for state in self.after_preset:
            query = f"{state.header}?"
            if not (found := self.ask_if_known(query)) or state.is_met_by(found):
                continue
            self.accepts(f"{state.header} {state.wanted}")
            if not state.is_met_by(found := self.ask(query)):
                raise SetupError(
                    f"its {state.name} stays at {found[:40]!r}; set it to {state.wanted} by hand"
                )
