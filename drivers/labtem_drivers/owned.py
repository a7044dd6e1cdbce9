"""A state of an instrument that can change a number or a level, and that the driver sees to."""

from dataclasses import dataclass

_SWITCH_WORDS = {"ON": "1", "OFF": "0"}


@dataclass(frozen=True)
class Owned:
    """`HEADER?` reads it, and `HEADER wanted` sets it, unless another `command` does."""

    name: str
    header: str
    wanted: str
    command: str | None = None

    def is_met_by(self, reply: str) -> bool:
        found, wanted = _plain(reply), _plain(self.wanted)
        try:
            return float(found) == float(wanted)
        except ValueError:
            return found.startswith(wanted)  # a word may come back in its long form


def _plain(text: str) -> str:
    word = text.strip().strip("\"'").upper()
    return _SWITCH_WORDS.get(word, word)
