"""What a file says of where it came from: SIMULATED, INCOMPLETE or FAILED.

People sort, trim and annotate tables, so a mark counts wherever it stands: in capitals anywhere,
or in any case where it fills a cell or a comment.
"""

import re

from labtem.errors import InputError
from labtem.formats.sheet import sheet_text
from labtem.formats.text import File

SIMULATED, INCOMPLETE, FAILED = _MARKS = ("SIMULATED", "INCOMPLETE", "FAILED")
_ANY_MARK = f"(?:{'|'.join(_MARKS)})"


def marks_in(text: str) -> frozenset[str]:
    capitals = text.upper()
    return frozenset(mark for mark in _MARKS if mark in capitals and _is_marked(text, mark))


def _is_marked(text: str, mark: str) -> bool:
    in_capitals = rf"(?<![A-Za-z]){mark}(?![A-Za-z])"
    filling_a_cell = rf'(?im)(^|[,;\t|#!"]) *({_ANY_MARK} +)*{mark}( +{_ANY_MARK})* *($|[,;\t|"])'
    return bool(re.search(in_capitals, text) or re.search(filling_a_cell, text))


def marks_of(file: File) -> frozenset[str]:
    return marks_in(sheet_text(file))


def refuse_unsound(file: File) -> None:
    """A table from a run that did not pass must not correct or level another."""
    if unsound := sorted(marks_of(file) & {INCOMPLETE, FAILED}):
        raise InputError(
            f"{file.name} is marked {' and '.join(unsound)}, so nothing may be built on it; use "
            "the table of a finished run that passed"
        )
