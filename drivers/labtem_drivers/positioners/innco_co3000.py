"""Innco CO3000 controllers."""

from contextlib import suppress

from labtem_drivers.positioners.maturo_ncd import MaturoNcd, checked
from labtem_drivers.roles import Capabilities, DriverError


class InncoCo3000(MaturoNcd):
    """Innco CO3000. It speaks maturo's language, names its axes, and answers every command."""

    capabilities = Capabilities(channels=("DS1", "DS2", "DT1", "DT2"))
    identity_pattern = "innco|CO3000"
    position_query = "CP"

    def _command(self, command: str) -> None:
        checked(self.ask(command))

    def check_owed_reply(self, reply: str) -> None:
        checked(reply)

    def _refuse_mast(self, axis: str, travel_deg: tuple[float, float] | None) -> None:
        """Only tables have these names."""

    def stop(self, axis: str) -> None:
        self.send_and_go_on(f"LD {axis} DV")
        self.send_and_go_on("ST")

    def close(self) -> None:
        with suppress(DriverError):
            self.send_and_go_on("LO")  # gives the front panel back
        super().close()
