"""Choices made at analysis time, laid over a sequence's own."""

from pathlib import Path
from typing import Any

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


def _table(data: dict[str, Any], key: str) -> dict[str, Any]:
    return data[key] if isinstance(data.get(key), dict) else {}
