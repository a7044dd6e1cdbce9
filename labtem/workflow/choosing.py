"""The sequences that an operator can choose from, and the details typed in before a run."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from labtem.config.document import Document
from labtem.config.overrides import table_at
from labtem.config.report import Report
from labtem.config.sequence import Eut
from labtem.errors import InputError
from labtem.formats.text import File
from labtem.procedures.registry import procedure_class, procedure_name

# The keys that may be typed in, by their table.
_TYPED = {"eut": ("name", "serial", "size", "notes"), "report": ("operator", "customer", "number")}
_SIDES = ("width", "height", "depth")
_SEQUENCE_KEYS = {"procedure", "scheme", "positions", "bands", "frequencies"}
_HEADING = "# The sequence file, with the details that the operator typed in.\n"


def is_sequence(document: Document) -> bool:
    return bool(_SEQUENCE_KEYS & document.data().keys())


def titles(sequence: Document) -> tuple[str, str]:
    """Its own, and its procedure's."""
    kind = procedure_class(procedure_name(sequence)).title
    return str(sequence.data().get("title") or kind), kind


def details_of(sequence: Document) -> dict[str, Any]:
    """What the file itself gives for each key that may be typed in, such as "eut.name"."""
    data = sequence.data()
    return {
        f"{table}.{key}": table_at(data, table).get(key, "")
        for table, keys in _TYPED.items()
        for key in keys
    }


def with_details(sequence: Document, typed: dict[str, Any]) -> Document:
    """An empty value takes its key out. With no change, the file stays as it was written."""
    own, data = details_of(sequence), sequence.data()
    if unknown := typed.keys() - own.keys():
        raise InputError(f"{min(unknown)} cannot be typed in; edit the sequence file")
    changed = {name: value for name, value in typed.items() if value != own[name]}
    for name, value in changed.items():
        parts = value if name == "eut.size" and isinstance(value, list) else [value]
        if not all(isinstance(part, str) for part in parts):
            raise InputError(f"{name} must be text")
        table, key = name.split(".")
        if value != "":
            _check_typed(table, key, value)
        data[table] = {k: v for k, v in (table_at(data, table) | {key: value}).items() if v != ""}
    if not changed:
        return sequence
    text = _HEADING + sequence.rewritten(data, lambda name: name)
    return replace(sequence, file=File(sequence.file.name, text.encode(errors="replace")))


def _check_typed(table: str, key: str, value: object) -> None:
    """By itself, since the file is not to blame."""
    try:
        (Eut if table == "eut" else Report).model_validate({key: value})
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        match problem["loc"]:
            case ("size", int(side)):
                cause = f"{_SIDES[side]}: {cause}"
            case (name, *_):
                cause = f"{name}: {cause}"
        raise InputError(cause) from None
