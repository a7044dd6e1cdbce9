"""What a procedure's analysis gives. The JSON, the CSV and the report are all made from it."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from labtem.analysis.verdict import Judgement
from labtem.units import Array

Columns = dict[str, Array]
Files = dict[str, Columns | str]  # by name: a table, or finished text

# A field's `metadata`, for one that is not simply a key of the JSON.
REPORT_ONLY = {"json": "never"}
WHEN_FOUND = {"json": "when found"}  # left out where it is None
GROUP = {"json": "group"}  # a dataclass whose own fields are the keys, unless it is None

_OUTCOME_KEYS = {"warnings", "verdict", "reasons", "checks", "set_aside", "simulated", "complete"}


def _json_keys(result: Any) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for one in fields(result):
        value, shown = getattr(result, one.name), one.metadata.get("json", "always")
        if shown == "group" and value is not None:
            keys |= _json_keys(value)
        elif shown == "always" or (shown == "when found" and value is not None):
            keys[one.name] = value
    return keys


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Each field of a subclass is a key of the JSON, unless it is marked otherwise."""

    warnings: tuple[str, ...] = field(default=(), metadata=REPORT_ONLY)
    judgement: Judgement | None = field(default=None, metadata=REPORT_ONLY)

    def __post_init__(self) -> None:
        name = type(self).__name__
        if not isinstance(self.judgement, Judgement | None):
            raise TypeError(f"{name}.judgement must be a Judgement or None")
        if isinstance(self.warnings, str) or not all(isinstance(w, str) for w in self.warnings):
            raise TypeError(f"{name}.warnings must be a tuple of sentences")
        if taken := _OUTCOME_KEYS & self.data().keys():
            raise TypeError(f"{name} may not have a field '{min(taken)}', which is labtem's own")

    def judged(self, judgement: Judgement | None) -> Self:
        return replace(self, judgement=judgement)

    def data(self) -> dict[str, Any]:
        return _json_keys(self)

    def table(self) -> Columns:
        """The columns of result.csv: by default, every array as long as the first."""
        arrays = {name: v for name, v in self.data().items() if isinstance(v, np.ndarray)}
        first = next(iter(arrays.values()), ())
        return {name: values for name, values in arrays.items() if len(values) == len(first)}

    def files(self) -> Files:
        """What is written beside the report, whatever the verdict."""
        return {}

    def calibrations(self) -> dict[str, Columns]:
        """Tables that a later run would trust. They are written only if every check passed."""
        return {}


@dataclass(frozen=True, kw_only=True, eq=False)
class Progress(Result):
    """All that can be said of a run too incomplete to analyse."""

    readings_taken: list[dict[str, Any]]
    """The `stage`, `position` and number of `readings`, in the order taken."""
