"""A state of an instrument that can change a number or a level, and that the driver sees to."""

import re
from dataclasses import dataclass, field

from labtem_drivers.roles import SetupError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?")
_SWITCH_WORDS = {"ON": "1", "OFF": "0"}


@dataclass(frozen=True)
class Owned:
    """`HEADER?` reads it, and `HEADER wanted` sets it, unless another `command` does.

    Not every unit has an `optional` state.
    """

    name: str
    header: str
    wanted: str
    command: str | None = None
    optional: bool = field(default=False, kw_only=True)

    @property
    def query(self) -> str:
        return f"{self.header}?"

    @property
    def setter(self) -> str:
        return self.command or f"{self.header} {self.wanted}"

    def insist_on(self, reply: str) -> None:
        if not self.is_met_by(reply):
            raise SetupError(
                f"its {self.name} stays at {reply[:40]!r}; set it to {self.wanted} by hand"
            )

    def is_met_by(self, reply: str) -> bool:
        found, wanted = _plain(reply), _plain(self.wanted)
        try:
            wanted_number = float(wanted)
        except ValueError:
            return found.startswith(wanted)  # a word may come back in its long form
        leading = _NUMBER.match(found)  # a unit may follow it
        return leading is not None and float(leading[0]) == wanted_number


def _plain(text: str) -> str:
    word = text.strip().strip("\"'").upper()
    return _SWITCH_WORDS.get(word, word)
