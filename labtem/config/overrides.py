"""Choices made at analysis time, laid over the files' own."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.field_factor import field_direction
from labtem.config.sources.stand_in import TABLES
from labtem.errors import InputError

_LARGEST_EUT_M = 5.0  # no cell holds more, so a larger number is in another unit


def with_e0(data: dict[str, Any], e0: ArrayLike | None) -> dict[str, Any]:
    """A bench file's data with this e0 in place of its stated, measured or solved one."""
    if e0 is None:
        return data
    if source := next((name for name in TABLES if name in data), None):
        raise InputError(f"--e0 is a cell's; to correct the {source}, give a --bench")
    field_direction(e0)
    cell = {key: value for key, value in table_at(data, "cell").items() if key != "measured"}
    if solution := table_at(cell, "solution"):
        cell["solution"] = solution | {"use": "band"}
    return data | {"cell": cell | {"e0": np.atleast_1d(e0).astype(float).tolist()}}


def table_at(data: dict[str, Any], key: str) -> dict[str, Any]:
    return data[key] if isinstance(data.get(key), dict) else {}


def with_eut_size(data: dict[str, Any], size_m: Sequence[float] | None) -> dict[str, Any]:
    """A sequence's data with this size in place of its own."""
    if size_m is None:
        return data
    if len(size_m) != 3 or not all(0 < side_m <= _LARGEST_EUT_M for side_m in size_m):
        raise InputError(
            f"the EUT's size is its width, height and depth in metres, each above 0 and up to "
            f"{_LARGEST_EUT_M:g}, not {' '.join(f'{side_m:g}' for side_m in size_m)}"
        )
    return data | {
        "eut": table_at(data, "eut") | {"size": [f"{side_m:.9e} m" for side_m in size_m]}
    }


def with_judged_field(data: dict[str, Any], field: str | None) -> dict[str, Any]:
    if field is None:
        return data
    if not table_at(data, "limit"):
        raise InputError("--field says which field a limit judges; give --limit too")
    return data | {"limit": data["limit"] | {"field": field}}
