"""A reading, and the key by which it is asked for."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from labtem.units import Array


class Key(NamedTuple):
    """Names a reading in the same way in every attempt at a run. Position 0 is none.

    `tuning` is what the instruments were set to: a frequency, a span or a phase. `variant` tells
    apart readings that share all the rest, such as by their detector. Both are labels; the values
    themselves are in the reading.
    """

    stage: str
    position: int = 0
    channel: str = ""
    tuning: str = ""
    variant: str = ""


# What the run file and its exports call the fields of a key.
KEY_COLUMNS = ("stage", "position", "channel", "band", "detector")


@dataclass(frozen=True, eq=False)
class Measurement:
    """Arrays as the instruments gave them, and the settings that they read back."""

    arrays: dict[str, Array]
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reading:
    id: int
    key: Key
    at: str
    pose: dict[str, Any]
    arrays: dict[str, Array]
    settings: dict[str, Any]
    superseded: bool


@dataclass(frozen=True)
class Entry:
    id: int
    key: Key
    superseded: bool
    overloaded: bool
