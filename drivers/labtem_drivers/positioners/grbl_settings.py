"""GRBL's `$$` settings, and whether a bench can work with them."""

import re
from dataclasses import dataclass

from labtem_drivers.replies import number
from labtem_drivers.roles import SetupError

AXES = ("X", "Y", "Z")

_NAMES = {
    1: "idle delay",
    3: "direction mask",
    10: "status report",
    13: "report in inches",
    20: "soft limits",
    21: "hard limits",
    22: "homing",
    23: "homing direction mask",
    24: "homing feed",
    25: "homing seek rate",
    27: "homing pull-off",
}
# X has the number given; Y and Z follow it.
_AXIS_NAMES = {100: "steps a degree", 110: "top rate", 120: "acceleration", 130: "travel"}
_SEARCH_TRAVELS = 1.5  # how far homing looks for a switch
_LOCATE_PULL_OFFS = 5  # and how far it looks the second time, slowly


@dataclass(frozen=True)
class Mounting:
    """What the bench expects of an axis. `home_deg` is None if it is zeroed by hand."""

    min_deg: float
    max_deg: float
    home_deg: float | None


class Settings:
    """The reply to `$$`. A setting that it lacks reads as 0."""

    def __init__(self, lines: list[str]) -> None:
        matches = (re.match(r"\$(\d+)=(\S*)", line) for line in lines)
        self._texts = {int(match[1]): match[2] for match in matches if match}

    def __getitem__(self, code: int) -> float:
        return number(self._texts.get(code, 0))

    def _bit(self, code: int, bit: int = 0) -> bool:
        return bool(int(self[code]) >> bit & 1)

    @property
    def are_known(self) -> bool:
        return bool(self._texts)

    @property
    def degrees_per_unit(self) -> float:
        """Of a reported position."""
        return 25.4 if self._bit(13) else 1.0

    def top_speed_deg_s(self, axis: str) -> float:
        return self[110 + AXES.index(axis)] / 60 or float("inf")

    @property
    def longest_homing_s(self) -> float:
        if not (self[24] and self[25]):
            return 0.0
        search_min = _SEARCH_TRAVELS * (self[130] + self[131] + self[132]) / self[25]
        locate_min = len(AXES) * _LOCATE_PULL_OFFS * self[27] / self[24]
        return 60 * (search_min + locate_min)

    def described(self, axes: list[str]) -> dict[str, str]:
        """Those that bear on these axes' angles, by name."""
        names = _NAMES | {
            first + AXES.index(axis): f"{axis} {name}"
            for first, name in _AXIS_NAMES.items()
            for axis in axes
        }
        return {
            f"${code} {name}": self._texts[code]
            for code, name in names.items()
            if code in self._texts
        }

    def check(self, axis: str, mounting: Mounting, is_grblhal: bool) -> None:
        """Raises `SetupError` if the axis cannot be zeroed, or could then not turn."""
        if mounting.home_deg is not None and 22 in self._texts and not self._bit(22):
            raise SetupError("its homing is off ($22=0); set $22=1, or `homing = false`")
        limits_unhomed = self._bit(20) and not is_grblhal  # grblHAL limits only what it has homed
        if limits_unhomed and mounting.home_deg is None and mounting.max_deg > 0:
            raise SetupError(
                "its soft limits ($20=1) allow no positive angle until it is homed; "
                "set $20=0, or `homing = true`"
            )

    def cautions(self, axis: str, mounting: Mounting) -> list[str]:
        """With hard limits on, the homing switch is an end stop."""
        if mounting.home_deg is None or not self._bit(21):
            return []
        homes_downward = self._bit(23, AXES.index(axis))
        switch_deg = mounting.home_deg + (-self[27] if homes_downward else self[27])
        if not mounting.min_deg < switch_deg < mounting.max_deg:
            return []
        return [
            f"Hard limits are on ($21=1), and the homing switch of axis {axis} is at "
            f"{switch_deg:g}°, inside its travel: a move across it will stop the run. "
            "Correct `min`, `max` or `home_angle`, or set $21=0."
        ]

    def travel_deg(self, axis: str, mounting: Mounting) -> tuple[float, float] | None:
        """What the soft limits allow a homed axis, if they are on."""
        if not self._bit(20) or (home_deg := mounting.home_deg) is None:
            return None
        index = AXES.index(axis)
        travel_deg, pull_off_deg = self[130 + index], self[27]
        homes_downward = self._bit(23, index)
        # Builds differ in whether the travel is counted from the switch or from the pull-off.
        # Only what lies beyond both is left out here; the firmware guards the rest.
        if homes_downward:
            return home_deg - pull_off_deg, home_deg + travel_deg
        return home_deg - travel_deg, home_deg + pull_off_deg
