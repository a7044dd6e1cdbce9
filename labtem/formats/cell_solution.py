"""A solved cell as an .npz file of plain arrays and a JSON header: see docs/solution-file.md."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, PositiveFloat, ValidationError

from labtem.cell.full_wave.solution import BoxEffect, FieldMaps, Solution
from labtem.cell.geometry import CrossSection
from labtem.errors import InputError, check_version
from labtem.formats.text import File
from labtem.formats.writers import write_bytes
from labtem.units import Array

FORMAT, VERSION = "labtem-cell-solution", 1
_MOST_UNPACKED_BYTES = 500_000_000
_SLACK = 1e-6
# Each array's axes. A name has one length throughout, and an array of one axis sets it.
_AXES = {
    "frequency_hz": "f", "x_m": "x", "y_m": "y", "z_m": "z",
    "e": "port f x y z 3", "h": "port f x y z 3", "s": "f port port",
    "error_db": "f", "s_error": "f",
    "maps.frequency_hz": "mf", "maps.x_m": "mx", "maps.y_m": "my", "maps.z_m": "mz",
    "maps.side": "mf my mz", "maps.across": "mf my mx",
    "box.frequency_hz": "bf", "box.s": "bf port port",
    "box.rise_db": "bf gap", "box.error_db": "bf",
}  # fmt: skip
_RISING = ("frequency_hz", "x_m", "y_m", "z_m")


class _Header(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    study: dict[str, Any]
    section: CrossSection
    ideal_e0: tuple[float, float]
    port_ohm: PositiveFloat
    port_distance_m: tuple[float, ...]
    resonance_hz: dict[str, PositiveFloat]
    usable_hz: list[tuple[float, float]]
    resonance_error: dict[str, float]
    box_resonance_hz: dict[str, PositiveFloat] | None


def solution_bytes(solution: Solution) -> bytes:
    header = {name: getattr(solution, name, None) for name in _Header.model_fields}
    header["section"] = asdict(solution.section)
    header["box_resonance_hz"] = solution.box.resonance_hz if solution.box else None
    text = json.dumps({"format": FORMAT, "version": VERSION, **header})
    arrays: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8)}
    for name in _AXES:
        part, _, key = name.rpartition(".")
        if holder := getattr(solution, part) if part else solution:
            arrays[name] = getattr(holder, key)
    np.savez_compressed(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def write_solution(path: Path, solution: Solution) -> None:
    write_bytes(path, solution_bytes(solution))


def is_solution(file: File) -> bool:
    """As against a workbook, which is a zip too."""
    try:
        return "header.npy" in zipfile.ZipFile(io.BytesIO(file.data)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def read_solution(file: File) -> Solution:
    try:
        header, arrays = _unpack(file)
        _check(arrays, len(header.port_distance_m))
        _check_meaning(header, arrays)
    except InputError:
        raise
    except ValidationError as error:
        first = error.errors()[0]
        raise _unreadable(file, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except (ValueError, KeyError, OSError, EOFError, MemoryError, RuntimeError) as error:
        raise _unreadable(file, str(error).strip("'\"")) from None
    except (zipfile.BadZipFile, zlib.error):
        raise _unreadable(file, "it is not a whole .npz file") from None

    def of(kind: Any, prefix: str) -> dict[str, Any]:
        return {f.name: arrays[prefix + f.name] for f in fields(kind) if prefix + f.name in arrays}

    facts = dict(header)
    box_hz = facts.pop("box_resonance_hz")
    box = None if box_hz is None else BoxEffect(**of(BoxEffect, "box."), resonance_hz=box_hz)
    return Solution(**facts, **of(Solution, ""), maps=FieldMaps(**of(FieldMaps, "maps.")), box=box)


def _unreadable(file: File, cause: str) -> InputError:
    return InputError(f"{file.name} is not a cell's solution, or it is damaged ({cause})")


def _unpack(file: File) -> tuple[_Header, dict[str, Array]]:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES / 1e6:g} MB")

        def array(name: str) -> Array:
            if f"{name}.npy" not in archive.namelist():
                raise ValueError(f"it has no {name}")
            with archive.open(f"{name}.npy") as member:
                return np.lib.format.read_array(member, allow_pickle=False)

        data = json.loads(array("header").tobytes())
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise ValueError("its header names another format")
        if not isinstance(data.get("version"), int):
            raise ValueError("its header has no version")
        check_version(file.name, data["version"], VERSION)
        header = _Header.model_validate(data)
        boxed = header.box_resonance_hz is not None
        return header, {name: array(name) for name in _AXES if boxed or "box." not in name}


def _check(arrays: dict[str, Array], ports: int) -> None:
    lengths = {"3": 3, "port": ports}
    for name, array in arrays.items():
        axes = _AXES[name].split()
        shape = tuple(map(lengths.setdefault, axes, array.shape))
        if array.ndim != len(axes) or array.shape != shape or not array.size or ports > 2:
            raise ValueError(f"{name} has the wrong size")
        if array.dtype.kind != ("c" if name in ("e", "h", "s", "box.s") else "f"):
            raise ValueError(f"{name} holds the wrong kind of number")
        if name not in ("maps.side", "maps.across") and not np.isfinite(array).all():
            raise ValueError(f"{name} holds something that is not a number")
        if name in _RISING and (len(array) < 2 or (np.diff(array) <= 0).any()):
            raise ValueError(f"{name} does not rise")
    if not all(lengths[axis] % 2 for axis in "xyz"):
        raise ValueError("the grid has no middle point")


def _check_meaning(header: _Header, arrays: dict[str, Array]) -> None:
    if not any(header.ideal_e0):
        raise ValueError("ideal_e0 is zero")
    for name in ("e", "h"):
        middle = [count // 2 for count in arrays[name].shape[2:5]]
        if not arrays[name][:, :, *middle].any(axis=-1).all():
            raise ValueError(f"{name} is zero at the test point")
    low_hz, high_hz = arrays["frequency_hz"][[0, -1]]
    edges_hz = [low_hz * (1 - _SLACK), *np.ravel(header.usable_hz), high_hz * (1 + _SLACK)]
    if (np.diff(edges_hz) < 0).any():
        raise ValueError("usable_hz does not rise within the solved band")
