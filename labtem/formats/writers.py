"""Output files in which text stays text."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pydantic_core

from labtem.errors import InputError
from labtem.formats.text import printable


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Write a file whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_bytes(path: Path, data: bytes) -> None:
    with _replacing(path) as draft:
        draft.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], mark: str = ""
) -> None:
    """A `mark`, such as SIMULATED, goes in a last column, so that it stays with every row."""
    heading, extra = (["mark"], [mark]) if mark else ([], [])
    with _replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*header, *heading])
        writer.writerows([*map(_cell, row), *extra] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = printable(value)
        # A spreadsheet would run these as formulas.
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return None if isinstance(value, float) and math.isnan(value) else value


def json_text(value: object) -> str:
    """Strict JSON: NaN is null, and so is a row of an array that is all NaN."""
    encoded = pydantic_core.to_json(value, inf_nan_mode="null", fallback=_plain)
    return encoded.decode()


def _plain(value: Any) -> object:
    items = value.tolist()
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind == "f":
        for row in np.flatnonzero(np.isnan(value).all(axis=1)):
            items[row] = None
    return items


def write_junit(path: Path, suite: str, cases: Sequence[tuple[str, str | None, str]]) -> None:
    """Each case is its name, None or "failure" or "error", and its message."""
    kinds = [kind for _, kind, _ in cases]
    root = ElementTree.Element(
        "testsuite",
        name=printable(suite),
        tests=str(len(cases)),
        failures=str(kinds.count("failure")),
        errors=str(kinds.count("error")),
    )
    for name, kind, message in cases:
        case = ElementTree.SubElement(root, "testcase", classname=printable(suite), name=name)
        if kind:
            ElementTree.SubElement(case, kind, message=printable(message))
        else:
            ElementTree.SubElement(case, "system-out").text = printable(message)
    write_text(
        path, '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode")
    )
