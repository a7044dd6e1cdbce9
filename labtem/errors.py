"""The errors that a user is meant to read, each with its exit code."""

import difflib
from collections.abc import Iterable

__all__ = ["BenchFault", "InputError", "Interrupted", "LabtemError"]


class LabtemError(Exception):
    """An error whose message names the cause and, where there is one, the fix."""

    exit_code = 2


class InputError(LabtemError, ValueError):
    """A file, flag or argument is wrong."""


class NewerFormat(InputError):
    """A later release wrote this file."""


class BenchFault(LabtemError):
    """An instrument, an axis or the disk failed. The readings taken so far are kept."""

    exit_code = 3


class Interrupted(KeyboardInterrupt):
    """A signal or the operator stopped the run. No `except Exception` can swallow this."""

    exit_code = 130


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else all of them."""
    known = sorted(choices)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(known)}"


def check_version(what: str, found: int, supported: int) -> None:
    """Refuse a format that a later release wrote."""
    if found > supported:
        raise NewerFormat(
            f"{what} has format version {found}, but this labtem reads versions up to "
            f"{supported}; upgrade labtem"
        )
