"""What ETS-Lindgren's controllers share: the bits of ERR?, and the words of TYP?."""

import re

from labtem_drivers.positioners.absolute import not_a_table
from labtem_drivers.roles import AxisError, SetupError

_PARAMETERS_LOST = 0b11
_ERRORS = {
    2: "stalled",
    3: "did not stop",
    4: "turned the wrong way",
    5: "hit a limit",
    7: "lost touch with its motor base",
    9: "has a faulty encoder",
}


def errors_in_words(axis: str, bits: int) -> str:
    """Empty if there are none. Reading the bits clears them, so lost parameters end the run."""
    if bits & _PARAMETERS_LOST:
        raise SetupError(
            f"axis {axis} has lost its parameters (error bits {bits:b}). It says so only once: "
            "set its zero and its limits on the controller before you try again"
        )
    if not bits:
        return ""
    known = [words for bit, words in _ERRORS.items() if bits >> bit & 1]
    return f"{' and '.join(known) or 'failed'} (error bits {bits:b})"


def raise_errors(axis: str, bits: int) -> None:
    if words := errors_in_words(axis, bits):
        raise AxisError(f"axis {axis} {words}")


def refuse_tower(axis: str, description: str) -> None:
    if re.search("TWR|TOWER|MAST", description, re.IGNORECASE):
        raise not_a_table(axis, f"it says {description[:60]!r}")


def is_continuous(kind: str) -> bool:
    return "CONT" in kind.upper() and "NON" not in kind.upper()
