"""Any rotator behind rotctld, Hamlib's network server."""

from labtem_drivers.positioners.absolute import AntennaRotator, AxisState, travel_from
from labtem_drivers.replies import number
from labtem_drivers.roles import AxisError, Capabilities, DriverError

_DONE = "RPRT 0"
_REFUSALS = ("RPRT -1", "RPRT -9", "RPRT -17", "RPRT -21")  # of the value, and not of the link
_MOST_STATE_LINES = 40
_NEXT_LINE_S = 0.3


def _failure(reply: str) -> DriverError:
    return DriverError(
        f"it answered {reply[:60]!r}; check that rotctld reaches its rotator, and the model"
    )


class Rotctld(AntennaRotator):
    """rotctld, at an address such as TCPIP::HOST::4533::SOCKET."""

    capabilities = Capabilities(channels=("AZ", "EL"))
    identity_pattern = "rotctld"
    _elevation_travel_deg: tuple[float, float] | None = None

    def identify(self) -> str:
        """Each rotator words its own description, if it has one, so the position is the proof."""
        self.angles()
        description = self.ask_optional("_")
        if not description or description.startswith("RPRT"):
            return "rotctld"
        return f"rotctld: {description}"

    def angles(self) -> dict[str, float]:
        if (azimuth := self.ask("p")).startswith("RPRT"):
            raise _failure(azimuth)
        return {"AZ": number(azimuth), "EL": number(self.read())}

    def _state(self) -> list[str]:
        """Two lines of versions, four limits, and south_zero. Old servers name no value."""
        lines = [self.ask_optional(r"\dump_state")]
        try:
            with self.waiting(_NEXT_LINE_S):
                while lines[-1] and not lines[-1].startswith(("done", "RPRT")):
                    lines.append(self.read())
                    if len(lines) > _MOST_STATE_LINES:
                        raise DriverError("its state has no end")
        except DriverError:
            self.reopen()  # old servers mark no end, so more may be on its way
        return [line.rpartition("=")[2] for line in lines]

    def examine(self, axis: str) -> AxisState:
        state = self._state()
        travels = {}
        if len(state) >= 6:
            travels = {"AZ": travel_from(*state[2:4]), "EL": travel_from(*state[4:6])}
        self._elevation_travel_deg = travels.get("EL")
        found = AxisState(self.angle(axis), travel_deg=travels.get(axis))
        if axis == "AZ" and state[6:7] == ["1"]:
            found.cautions.append("`south_zero` is set, so 0° is half a turn from the rotator's.")
        return found

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        # An idle elevation may read just past its limit, for which the azimuth would be refused.
        if self._elevation_travel_deg:
            lowest, highest = self._elevation_travel_deg
            if lowest - 2 < elevation_deg < highest + 2:
                elevation_deg = min(max(elevation_deg, lowest), highest)
        reply = self.ask(f"P {azimuth_deg:.2f} {elevation_deg:.2f}")
        if reply in _REFUSALS:
            raise AxisError(
                f"it refused azimuth {azimuth_deg:g}°, elevation {elevation_deg:g}° ('{reply}'); "
                "check its travel limits"
            )
        if reply != _DONE:
            raise _failure(reply)

    def stop(self, axis: str) -> None:
        super().stop(axis)
        self.send_and_go_on("S")
