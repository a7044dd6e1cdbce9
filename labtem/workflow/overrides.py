"""Choices made at analysis time, laid over the files' own."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.emission import field_direction
from labtem.config.document import Document


def with_choices(
    document: Document, limit: str | Path | None, distance_m: float | None
) -> dict[str, Any]:
    """A limit is a file if it looks like one, and else a shipped limit's name."""
    data = document.data()
    if limit is not None:
        kept = {key: value for key, value in _table(data, "limit").items() if key == "field"}
        path = Path(limit)
        if path.suffix or len(path.parts) > 1:
            document.attachments.pop(str(path), None)
            data["limit"] = kept | {"file": document.attachment(str(path), path).name}
        else:
            data["limit"] = kept | {"name": str(limit)}
    if distance_m is not None:
        data["site"] = _table(data, "site") | {"distance": f"{distance_m:.9e} m"}
    return data


def with_e0(data: dict[str, Any], e0: ArrayLike | None) -> dict[str, Any]:
    """A bench file's data with this e0 in place of its stated or measured one."""
    if e0 is None:
        return data
    field_direction(e0)
    cell = {key: value for key, value in _table(data, "cell").items() if key != "measured"}
    return data | {"cell": cell | {"e0": np.atleast_1d(e0).astype(float).tolist()}}


def _table(data: dict[str, Any], key: str) -> dict[str, Any]:
    return data[key] if isinstance(data.get(key), dict) else {}
