"""What is known of a bench's RF. It errs only toward "on" and "unknown"."""

from collections.abc import Callable, Collection
from typing import Any

from labtem.runner.operator import RfState
from labtem.runner.preflight import RF_ROLES


class RfTally:
    """A source counts as on from when it is handed to an action until it is confirmed off.

    So does an amplifier that is not in standby.
    """

    def __init__(self, roles: Collection[str], tell: Callable[[RfState], None]) -> None:
        self._states: dict[str, RfState] = {role: "unknown" for role in RF_ROLES if role in roles}
        self._tell = tell
        tell(self.state)

    @property
    def state(self) -> RfState:
        states = self._states.values()
        return "on" if "on" in states else "unknown" if "unknown" in states else "off"

    def note(self, role: str, state: RfState) -> None:
        if self._states.get(role, state) != state:
            before, self._states[role] = self.state, state
            if self.state != before:
                self._tell(self.state)

    def overhear(self, role: str, driver: Any) -> None:
        """For an action that keeps hold of a source, and turns it on a second time."""
        if rf_on := getattr(driver, "rf_on", None):

            def noted(*arguments: Any, **options: Any) -> Any:
                self.note(role, "on")
                return rf_on(*arguments, **options)

            driver.rf_on = noted
