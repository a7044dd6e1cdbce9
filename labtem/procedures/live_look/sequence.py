"""The keys of a look. The browser writes them, and a saved look keeps them."""

from typing import Annotated, Self

from pydantic import model_validator

from labtem.analysis.schemes import CHANNELS
from labtem.config.fields import Length, choice
from labtem.config.limit import NamedLimit
from labtem.config.sequence import MOST_POINTS, Receiver, Sequence


class LookSequence(Sequence):
    channel: Annotated[str, choice(*CHANNELS)] = "a"
    receiver: Receiver = Receiver()
    limit: NamedLimit | None = None
    distance: Length | None = None

    @model_validator(mode="after")
    def _swept(self) -> Self:
        if len(self.listed_hz) or not self.swept:
            raise ValueError("a look sweeps; give [[bands]] with no step, and no `frequencies`")
        points = sum(2 * (stop - start) / rbw for start, stop, rbw in self.swept)
        if points > MOST_POINTS:
            raise ValueError(
                f"that needs {points:,.0f} points, half an RBW apart, which is over the limit of "
                f"{MOST_POINTS:,}; narrow the span or widen the RBW"
            )
        return self

    @property
    def swept(self) -> list[tuple[float, float, float]]:
        parts = (part for band in self.bands for part in band.swept(self.receiver.rbw))
        return list(dict.fromkeys(parts))
