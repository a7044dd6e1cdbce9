"""Choices made at analysis time, laid over the files' own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.field_factor import field_direction


def with_e0(data: dict[str, Any], e0: ArrayLike | None) -> dict[str, Any]:
    """A bench file's data with this e0 in place of its stated or measured one."""
    if e0 is None:
        return data
    field_direction(e0)
    cell = {key: value for key, value in table_at(data, "cell").items() if key != "measured"}
    return data | {"cell": cell | {"e0": np.atleast_1d(e0).astype(float).tolist()}}


def table_at(data: dict[str, Any], key: str) -> dict[str, Any]:
    return data[key] if isinstance(data.get(key), dict) else {}
