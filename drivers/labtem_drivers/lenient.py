"""Queries that may get no answer, and the one rule for the states behind them.

Such a state is set anyway. If it cannot be read, a caution names it. If it reads wrong, it is
refused.
"""

import re
from dataclasses import replace

from labtem_drivers.owned import Owned
from labtem_drivers.roles import DriverError, Stock
from labtem_drivers.scpi import ReportedError, ScpiDriver

NO_ANSWER = "no answer"
_BRIEF_WAIT_S = 0.25
_LACKING = {"-113", "-241"}  # undefined header, hardware missing


class LenientDriver(ScpiDriver):
    """An instrument may refuse the command of an optional state, but not of any other."""

    _answered: frozenset[str] = frozenset()
    _unanswered: frozenset[str] = frozenset()
    _refused: frozenset[str] = frozenset()  # unanswered, and unknown to it by its error queue

    def optional_states(self) -> tuple[Owned, ...]:
        return ()

    def is_not_fitted(self, state: Owned) -> bool:
        """Whether an unanswered state is known to belong to an option that this unit lacks."""
        return False

    def _all_states(self) -> tuple[Owned, ...]:
        optional = (replace(state, optional=True) for state in self.optional_states())
        return (*self.owned_states(), *optional)

    def ask_if_known(self, query: str, wait_s: float = _BRIEF_WAIT_S) -> str | None:
        """None where it never answers, which is waited for only once. A dead link still raises."""
        if query in self._unanswered:
            return None
        if query in self._answered:
            return self.ask(query)
        reply = self._first_answer(query, wait_s)
        if reply is not None:
            self._answered |= {query}
            return reply
        self._unanswered |= {query}
        try:
            self.raise_errors()
        except ReportedError:
            self._refused |= {query}
        return None

    def _first_answer(self, query: str, wait_s: float) -> str | None:
        identity = self._identity or self.identify()
        try:
            with self.waiting(min(wait_s, self.timeout_s)):
                return self.ask(query) or None
        except DriverError:
            reply = self.ask("*IDN?")
        if reply == identity:
            return None
        # It was only slow, and its identity is still to come.
        if self.read() != identity:
            raise DriverError(f"its replies are out of step after {query}")
        return reply

    def accepts(self, command: str) -> bool:
        """Send a command that some model may refuse, into an empty error queue."""
        self.write(command)
        try:
            self.raise_errors()
        except ReportedError:
            return False
        return True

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
        stock, unread = Stock(), []
        for state in self._all_states():
            found = self.ask_if_known(state.query)
            if found is None and self.is_not_fitted(state):
                continue
            stock.state[state.name] = found or NO_ANSWER
            if found is None:
                unread.append(state)
            elif not state.is_met_by(found):
                stock.leftovers.append(state.name)
        if unread:
            names = ", ".join(state.name for state in unread)
            checks = ", ".join(f"{state.name} is {state.wanted}" for state in unread)
            stock.cautions.append(
                f"it did not answer for its {names}. A run sets each anyway, but cannot confirm "
                f"it; where it has the setting, check by hand that {checks}."
            )
        return stock

    def prepare(self) -> None:
        states = self._all_states()
        required = [state for state in states if not state.optional]
        self.preset_and_set(required)
        for state in states:
            if state.optional:
                found = self.ask_if_known(state.query)
                if found is not None and state.is_met_by(found):
                    continue
                self.accepts(state.setter)  # the read-back tells a missing state from a stuck one
                self._confirm_state(state)
        for state in required:
            self._confirm_state(state)

    def _confirm_state(self, state: Owned) -> None:
        if (found := self.ask_if_known(state.query)) is not None:
            state.insist_on(found)
