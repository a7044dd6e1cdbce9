"""Reading and setting the states of a VNA, any of which a model or its firmware may lack."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from labtem_drivers.driver import Driver
from labtem_drivers.owned import Owned
from labtem_drivers.roles import DriverError, SetupError, Stock
from labtem_drivers.scpi import ReportedError

_PATIENCE_S = 0.5


@dataclass(frozen=True)
class State(Owned):
    """`subject` follows the header in the query and in the command, as a trace's name does."""

    subject: str = ""

    @property
    def query(self) -> str:
        return f"{self.header}? {self.subject}".strip()

    @property
    def setter(self) -> str:
        return self.command or " ".join(filter(None, (self.header, self.subject, self.wanted)))

    def is_met_by(self, reply: str) -> bool:
        wanted, found = self.wanted.split(","), reply.split(",")
        return len(wanted) == len(found) and all(
            Owned(self.name, self.header, one).is_met_by(other)
            for one, other in zip(wanted, found, strict=True)
        )


class Inquiry:
    """Asks what an instrument may not know. A query that it ignores costs one short wait.

    `raise_errors` empties the instrument's error report, and raises if there was any.
    """

    def __init__(self, driver: Driver, raise_errors: Callable[[], None]) -> None:
        self._driver, self._raise_errors = driver, raise_errors
        self._answered: set[str] = set()
        self._ignored: set[str] = set()

    def ask(self, query: str) -> str | None:
        """None if it has never answered this. Once it has, silence is a fault of the link."""
        driver = self._driver
        if query in self._ignored:
            return None
        if query in self._answered:
            return str(driver.ask(query))
        try:
            with driver.waiting(min(driver.timeout_s, _PATIENCE_S)):
                reply = str(driver.ask(query))
        except DriverError:
            driver.reopen()
            reply = "ERROR"
        if reply == "ERROR":
            self.forget_errors()  # raises if it is the link that failed
            self._ignored.add(query)
            return None
        self._answered.add(query)
        return reply

    def try_again(self, prefix: str) -> None:
        """The queries that start so may be answered from now on."""
        self._ignored = {query for query in self._ignored if not query.startswith(prefix)}

    def number(self, query: str, otherwise: float) -> float:
        try:
            return float(self.ask(query) or otherwise)
        except ValueError:
            return otherwise

    def forget_errors(self) -> None:
        with suppress(ReportedError):
            self._raise_errors()

    def attempt(self, command: str) -> None:
        """Send a command that it may refuse."""
        self._driver.write(command)
        self.forget_errors()

    def take_stock(self, states: Iterable[State]) -> Stock:
        stock, unread = Stock(), []
        for state in states:
            found = self.ask(state.query)
            if found is None:
                unread.append(state.name)
                continue
            stock.state[state.name] = found
            if not state.is_met_by(found):
                stock.leftovers.append(state.name)
        if unread:
            stock.cautions.append(
                f"It does not tell its {', '.join(unread)}; if it has these, check them by hand."
            )
        return stock

    def put_right(self, states: Iterable[State]) -> None:
        """What is already right is left alone, since a change may put the calibration in doubt."""
        for state in states:
            found = self.ask(state.query)
            if found is not None and state.is_met_by(found):
                continue
            self.attempt(state.setter)
            found = self.ask(state.query)
            if found is not None and not state.is_met_by(found):
                raise SetupError(
                    f"its {state.name} stays at {found[:40]!r}; set it to {state.wanted} by hand"
                )
