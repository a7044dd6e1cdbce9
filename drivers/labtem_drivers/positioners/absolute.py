"""What the controllers share that know their angles from power-up, and hold travel limits."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from labtem_drivers.positioners.base import PolledPositioner
from labtem_drivers.replies import number
from labtem_drivers.roles import DriverError, SetupError, Stock

_OPTIONAL_REPLY_S = 1.0
_STILL_DEG = 2.0  # an axis stands once it has not stirred for as long as this turn would take


@dataclass
class AxisState:
    """`travel_deg` is None where the controller does not tell. `errors` were left unread."""

    angle_deg: float
    moving: bool = False
    travel_deg: tuple[float, float] | None = None
    continuous: bool = False
    errors: str = ""
    cautions: list[str] = field(default_factory=list)


def travel_from(lowest: str, highest: str) -> tuple[float, float] | None:
    """The limits that two replies give, if both are numbers and in order."""
    with suppress(DriverError):
        if number(lowest) <= number(highest):
            return number(lowest), number(highest)
    return None


def not_a_table(axis: str, evidence: str) -> SetupError:
    return SetupError(
        f"axis {axis} is a mast or tower, not a turntable ({evidence}); "
        "correct the address, or `axis` in the bench file"
    )


class AbsolutePositioner(PolledPositioner):
    """A controller also gives `examine`. Angles that differ by whole turns are the same place."""

    modulo_360: ClassVar[bool] = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._used_axes: tuple[str, ...] = ()
        self._continuous: set[str] = set()
        self._unanswered: set[str] = set()
        self._owed_replies = 0
        super().__init__(*args, **kwargs)

    def use_axes(self, axes: Iterable[str]) -> None:
        """Name the axes that `take_stock` examines. The others may not be fitted."""
        self._used_axes = tuple(axes)

    def examine(self, axis: str) -> AxisState:
        """Raises `SetupError` for an axis that must not be driven."""
        raise NotImplementedError

    def take_stock(self) -> Stock:
        stock, travels = Stock(), dict(self.capabilities.travel_deg)
        channels = self.capabilities.channels
        for axis in self._used_axes or (channels if len(channels) == 1 else ()):
            found = self.examine(axis)
            motion = "moving" if found.moving else "standing"
            stock.state[f"axis {axis}"] = f"{motion} at {found.angle_deg:g}°"
            stock.cautions += found.cautions
            if found.errors:
                stock.state[f"errors of axis {axis}"] = found.errors
                stock.leftovers.append(f"errors of axis {axis}")
            self._continuous.discard(axis)
            travel = "not told"
            if found.continuous:
                self._continuous.add(axis)
                travel = "continuous"
                stock.cautions.append(
                    f"axis {axis} is set to continuous rotation, so it takes the shorter way "
                    "whatever `min` and `max` say, and can wind up the EUT's cables."
                )
            elif found.travel_deg:
                travels[axis] = lowest, highest = found.travel_deg
                travel = f"{lowest:g}° to {highest:g}°"
            stock.state[f"travel of axis {axis}"] = travel
        stock.capabilities = replace(self.capabilities, travel_deg=travels)
        return stock

    def as_counted(self, axis: str, angle_deg: float) -> float:
        """A continuous table counts from 0° to 359.9°."""
        return round(angle_deg, 1) % 360 if axis in self._continuous else angle_deg

    def ask_optional(self, query: str) -> str:
        """The reply, or "" from a firmware that does not know the query and stays silent."""
        if query in self._unanswered:
            return ""
        try:
            with self.waiting(min(self.timeout_s, _OPTIONAL_REPLY_S)):
                return self.ask(query)
        except DriverError:
            self._unanswered.add(query)
            self.reopen()  # the reply may only be late
            return ""

    def send_and_go_on(self, command: str) -> None:
        """For a command that is answered. The answer is read before the next query."""
        self.write(command)
        self._owed_replies += 1

    def check_owed_reply(self, reply: str) -> None:
        """Raises if the answer to `send_and_go_on` is a refusal."""

    def _read_owed_replies(self) -> None:
        while self._owed_replies:
            self._owed_replies -= 1
            self.check_owed_reply(self.read())

    def ask(self, command: str, query_delay: float | None = None) -> str:
        self._read_owed_replies()
        return str(super().ask(command))

    def close(self) -> None:
        """An answer that is left unread would be taken for that to the next user's first query."""
        if self._owed_replies:
            with suppress(Exception), self.waiting(min(self.timeout_s, _OPTIONAL_REPLY_S)):
                self._read_owed_replies()
        self._owed_replies = 0
        super().close()


class AntennaRotator(AbsolutePositioner):
    """Azimuth and elevation, set by one command. With no busy flag, motion is a changing angle."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._targets_deg: dict[str, float] = {}
        self._last_deg: dict[str, float] = {}
        self._changed_at = self._still_s = 0.0
        super().__init__(*args, **kwargs)

    def angles(self) -> dict[str, float]:
        """Of AZ and EL."""
        raise NotImplementedError

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        raise NotImplementedError

    def round_trip(self) -> str:
        angles = self.angles()
        return f"it points to azimuth {angles['AZ']:g}°, elevation {angles['EL']:g}°"

    def start(self, axis: str, angle_deg: float, speed_deg_s: float) -> None:
        # The other axis is sent its last target: sent its reading each time, it would creep.
        targets = self.angles() | self._targets_deg | {axis: angle_deg}
        self.point(targets["AZ"], targets["EL"])
        self._targets_deg = targets
        self._changed_at, self._still_s = time.monotonic(), _STILL_DEG / speed_deg_s

    def status(self, axis: str) -> tuple[bool, float]:
        angle_deg, now = self.angles()[axis], time.monotonic()
        if self._last_deg.get(axis, angle_deg) != angle_deg:
            self._changed_at = now
        self._last_deg[axis] = angle_deg
        return now - self._changed_at < self._still_s, angle_deg

    def stop(self, axis: str) -> None:
        self._targets_deg = {}
