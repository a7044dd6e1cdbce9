"""What a procedure can show of a run that is still going on. None of it bears on the result."""

from dataclasses import dataclass
from typing import Literal

from labtem.store.reading import Key, Reading
from labtem.units import Array


@dataclass(frozen=True, eq=False)
class Curve:
    """With no frequencies of its own, it has the preview's. NaN is a gap."""

    name: str
    kind: Literal["main", "latest", "background", "ambient", "limit", "points", "faults"]
    values: Array
    frequency_hz: Array | None = None


@dataclass(frozen=True)
class Label:
    frequency_hz: float
    value: float
    text: str


@dataclass(frozen=True)
class Row:
    """Each cell carries its unit. The last is the one that matters."""

    cells: tuple[str, ...]
    tone: Literal["", "warn", "bad"] = ""


@dataclass(frozen=True)
class Listing:
    title: str
    rows: tuple[Row, ...]


@dataclass(frozen=True, eq=False)
class Preview:
    """A plot against frequency, a short table, and a few named figures to show large."""

    quantity: str = ""  # with its unit
    span_hz: tuple[float, float] | None = None
    frequency_hz: Array | None = None
    curves: tuple[Curve, ...] = ()
    labels: tuple[Label, ...] = ()
    caption: str = ""
    listing: Listing | None = None
    figures: tuple[tuple[str, str], ...] = ()
    warning: str = ""
    from_zero: bool = False  # whether the axis of the quantity starts there


class Previewer:
    """Hears each reading, those of earlier sittings too. This one has nothing to show."""

    def add(self, reading: Reading) -> None:
        """One that is still being taken comes as superseded, and may lack some of its arrays."""

    def withdraw(self, key: Key) -> None:
        """That reading no longer counts, since it is to be taken again."""

    def preview(self) -> Preview:
        return Preview()

    def headline(self, reading: Reading) -> tuple[float, str] | None:
        """A height and a line of text. The terminal prints each position's highest."""
        return None

    def purpose(self, stage: str) -> str:
        """A stage's name, for the operator."""
        return stage.replace("-", " ").capitalize().replace("Vna", "VNA")
