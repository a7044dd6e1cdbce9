"""Yaesu GS-232A and GS-232B rotator interfaces, and the many controllers that copy them."""

import re
from typing import ClassVar

from labtem_drivers.positioners.absolute import AntennaRotator, AxisState
from labtem_drivers.roles import AxisError, Capabilities, DriverError, SetupError

# An interface with no elevation rotator may leave out the second angle.
_POSITION_FORMS = {
    "GS-232A": re.compile(r"\+(\d{4})\s*(?:\+(\d{4}))?"),
    "GS-232B": re.compile(r"AZ=\s*(\d{3})\s*(?:EL=\s*(\d{3}))?"),
}
_MOST_BLANK_LINES = 20


class Gs232(AntennaRotator):
    """GS-232. It counts in whole degrees, and has neither an identity nor a query of its limits."""

    capabilities = Capabilities(channels=("AZ", "EL"), travel_deg={"AZ": (0, 450), "EL": (0, 180)})
    identity_pattern = "GS-232"
    link_settings: ClassVar = {
        "write_termination": "\r",
        "read_termination": "\r",
        "asrl": {"baud_rate": 9600},
    }

    def _position(self) -> tuple[str, re.Match[str]]:
        """The model that the reply's form shows, and the reply."""
        reply = self.ask("C2")
        for _ in range(_MOST_BLANK_LINES):
            if reply:  # a setter is answered with an empty line, or not at all
                break
            reply = self.read()
        for model, form in _POSITION_FORMS.items():
            if match := form.fullmatch(reply):
                return model, match
        if "?>" in reply and self._targets_deg:
            raise AxisError("it refused the move ('?>'); check `min` and `max` against its range")
        raise DriverError(f"expected a GS-232's position, but got {reply[:60]!r}")

    def identify(self) -> str:
        return self._position()[0]

    def angles(self) -> dict[str, float]:
        azimuth, elevation = self._position()[1].groups()
        return {"AZ": float(azimuth), "EL": float(elevation or 0)}

    def examine(self, axis: str) -> AxisState:
        if axis == "EL" and self._position()[1][2] is None:
            raise SetupError("it has no elevation rotator; correct `axis` in the bench file")
        return AxisState(self.angle(axis))

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        if abs(round(angle_deg) - angle_deg) > tolerance_deg:
            raise AxisError(
                f"it turns to whole degrees, so {angle_deg:g}° needs a `tolerance` of 0.5° or more"
            )
        return super().move(axis, angle_deg, speed_deg_s, tolerance_deg)

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        azimuth, elevation = round(azimuth_deg), round(elevation_deg)
        if min(azimuth, elevation) < 0:
            raise AxisError(
                f"it refused the move: it counts from 0°, not {min(azimuth, elevation)}°"
            )
        self.write(f"W{azimuth:03d} {elevation:03d}")

    def stop(self, axis: str) -> None:
        super().stop(axis)
        self.write("S")
