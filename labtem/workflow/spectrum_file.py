"""spectrum.json: what `compare` needs of a folder that holds a result but no run."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from labtem.analysis.spectrum import Spectrum
from labtem.errors import InputError
from labtem.formats.writers import json_text, write_text
from labtem.procedures.result import Progress
from labtem.workflow.outcome import Outcome

FILE_NAME, RESULT_NAME = "spectrum.json", "result.json"
_VERSION = 1
_ARRAYS = ("frequency_hz", "level_db", "rbw_hz", "spot", "ambient_db", "limit_db")


def spectrum_of(outcome: Outcome) -> Spectrum | None:
    if isinstance(outcome.result, Progress):
        return None
    return outcome.procedure.spectrum(outcome.result)


def write_spectrum(outcome: Outcome, folder: Path) -> None:
    """After result.json, whose checksum it keeps, so that it is not taken for a later result's."""
    if not (spectrum := spectrum_of(outcome)):
        return
    data = {name: getattr(spectrum, name) for name in (*_ARRAYS, "unit", "finals", "conditions")}
    head = {"version": _VERSION, "result_crc32": _checksum(folder), "mark": outcome.mark}
    write_text(folder / FILE_NAME, json_text(head | data))


def read_spectrum(folder: Path) -> Spectrum | None:
    """None if the folder has none that belongs to its result."""
    if not (path := folder / FILE_NAME).exists():
        return None
    data = read_json(path)
    if data.get("version") != _VERSION:
        raise InputError(f"{path} is not of version {_VERSION}; a newer labtem may read it")
    if data["result_crc32"] != _checksum(folder):
        return None
    arrays: dict[str, Any] = {
        name: np.array(data[name], bool if name == "spot" else float)
        for name in _ARRAYS
        if data[name] is not None
    }
    return Spectrum(
        **arrays,
        unit=str(data["unit"]),
        finals=tuple((float(hz), str(name), float(db)) for hz, name, db in data["finals"]),
        conditions={name: str(text) for name, text in data["conditions"].items()},
    )


def read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"{path} is damaged; `labtem analyse --out` writes it again")
    return data


def _checksum(folder: Path) -> int:
    return zlib.crc32((folder / RESULT_NAME).read_bytes())
