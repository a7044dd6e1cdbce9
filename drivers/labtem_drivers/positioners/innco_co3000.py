"""Innco CO3000 controllers."""

from labtem_drivers.positioners.maturo_ncd import MaturoNcd
from labtem_drivers.roles import AxisError, Capabilities


class InncoCo3000(MaturoNcd):
    """Innco CO3000. It speaks maturo's language, names its axes, and answers every command."""

    capabilities = Capabilities(channels=("DS1", "DS2", "DT1", "DT2"))
    identity_pattern = "innco|CO3000"
    position_query = "CP"
    _unread_replies = 0

    def reopen(self) -> None:
        self._unread_replies = 0
        super().reopen()

    def stop(self, axis: str) -> None:
        super().stop(axis)
        self._unread_replies += 2  # `stop` sends two commands, and waits for neither

    def ask(self, command: str, query_delay: float | None = None) -> str:
        while self._unread_replies:
            self._unread_replies -= 1
            self.read()
        return str(super().ask(command))

    def _command(self, command: str) -> None:
        if (reply := self.ask(command)).startswith("E"):
            raise AxisError(f"it answered '{command}' with '{reply}'")
