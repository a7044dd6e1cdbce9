"""A procedure that can also sweep on without a run, for someone who watches."""

from collections.abc import Sequence as Several
from typing import TypeVar

from labtem.config.sequence import Sequence
from labtem.procedures.base import Procedure
from labtem.procedures.result import Result
from labtem.store.reading import Reading

LOOK_PROCEDURE = "live-look"  # the name under which one is installed
# The stages of its readings: the last sweep, the highest of many, and one kept to compare with.
LAST, HOLD, FROZEN = "last", "hold", "frozen"

S = TypeVar("S", bound=Sequence)
R = TypeVar("R", bound=Result)


class Look(Procedure[S, R]):
    """Its `plan` is one sweep, in the stage `LAST`, with no pose, prompt or source."""

    gives_verdict = False

    def result_of(self, readings: Several[Reading]) -> R:
        """The same result as from a run that held these readings."""
        raise NotImplementedError
