"""Finds procedures by name, through entry points, and loads only those that are used."""

import tomllib
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

from labtem.config.document import Document
from labtem.config.fields import plain_word, word
from labtem.config.sequence import DEFAULT_PROCEDURE
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.precondition import Precondition
from labtem.shipped import PROJECT_FILE

_PROCEDURES, _PRECONDITIONS = "labtem.procedures", "labtem.preconditions"
T = TypeVar("T")
outside_modules_in_use: set[str] = set()  # so that a defect is not laid to labtem alone


class NotInstalled(InputError):
    """An entry point names a package that is no longer there."""


def procedure_names() -> tuple[str, ...]:
    return tuple(_registered(_PROCEDURES))


def procedure_name(sequence: Document) -> str:
    given = sequence.data().get("procedure", DEFAULT_PROCEDURE)
    try:
        return word(given, procedure_names())
    except ValueError as error:
        raise InputError(
            f"{sequence.file.name}: procedure: {error} (one of a lab's own needs its package "
            "installed)"
        ) from None


def procedure_class(name: str) -> type[Procedure[Any, Any]]:
    found = _load(_PROCEDURES, name, Procedure)
    for needed in ("title", "model"):
        if not hasattr(found, needed):
            raise InputError(f"the procedure '{name}' ({found.__module__}) has no `{needed}`")
    if not found.is_shipped():
        outside_modules_in_use.add(found.__module__)
    return found


def preconditions() -> dict[str, Precondition]:
    """By the name of the procedure that each belongs to."""
    found = {}
    for name in _registered(_PRECONDITIONS):
        try:
            found[name] = _load(_PRECONDITIONS, name, Precondition)()
        except NotInstalled:
            continue
    return found


@cache
def _registered(group: str) -> dict[str, set[str]]:
    """The classes, as "module:Class", that claim each name."""
    claims = [(entry.name, entry.value) for entry in entry_points(group=group)]
    if PROJECT_FILE:  # a checkout may not be installed, or may have changed since
        project = tomllib.loads(PROJECT_FILE.read_text("utf-8"))["project"]
        claims += project["entry-points"][group].items()
    found: dict[str, set[str]] = {}
    for name, target in claims:
        found.setdefault(plain_word(name), set()).add(target)
    return found


def _load(group: str, name: str, kind: type[T]) -> type[T]:
    target, *rivals = sorted(_registered(group)[name])
    if rivals:
        raise InputError(f"both {target} and {rivals[0]} are installed as '{name}'; rename one")
    entry = EntryPoint(name, target, group)
    try:
        found = entry.load()
    except Exception as error:  # a lab's module can fail in any way
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing and f"{entry.module}.".startswith(f"{missing}."):
            raise NotInstalled(f"the procedure '{name}' is not installed: {error}") from None
        raise InputError(f"cannot load the procedure '{name}' from {target}: {error!r}") from error
    if not (isinstance(found, type) and issubclass(found, kind)):
        raise InputError(f"{target} is installed as '{name}', but is no {kind.__name__}")
    return found
