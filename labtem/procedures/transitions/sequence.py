"""The sequence keys of the transitions."""

from labtem.config.fields import (
    Frequency,
    Length,
    Level,
)
from labtem.config.sequence import SpotSequence


class TransitionsSequence(SpotSequence):
    shift: Length
    alike: bool = False
    drive: Level = 0.0
    if_bandwidth: Frequency = 10.0

    @property
    def channels(self) -> tuple[str, ...]:
        return ("a",) if self.alike else ("a", "b")
