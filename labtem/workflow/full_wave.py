"""Solve a cell in three dimensions, or take up its kept solution, and say what that shows."""

import hashlib
import json
import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from labtem.cell import windows_hz
from labtem.cell.full_wave.solution import Solution
from labtem.cell.full_wave.solve import Progress, solve
from labtem.cell.full_wave.study import Study
from labtem.cell.full_wave.usable import MOST_ERROR_DB, clear_of
from labtem.errors import InputError
from labtem.formats.cell_solution import read_solution, write_solution
from labtem.formats.text import File
from labtem.units import Array, where

_MOST_RESONANCE_ERROR = 0.01
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Kept:
    """`problem` says why a new solution could not be written to `path`."""

    solution: Solution
    path: Path
    reused: bool = False
    problem: str = ""


def solved(study: Study, path: Path | None, progress: Progress) -> Kept:
    """With no `path`, the file is in the working folder, and named after the study."""
    description = study.description()
    mark = hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()[:8]
    path = path or Path(f"cell-{mark}.npz")
    if path.exists():
        kept = read_solution(File.read(path))
        if other := [key for key in description if kept.study.get(key) != description[key]]:
            raise InputError(
                f"{path} was solved for another {' and '.join(other)}; name a new file, or "
                "delete that one"
            )
        return Kept(kept, path, reused=True)
    solution = solve(study, progress, free_bytes())
    try:
        write_solution(path, solution)
    except InputError as error:
        return Kept(solution, path, problem=str(error))
    return Kept(solution, path)


def free_bytes() -> float:
    limits = [math.inf]
    with suppress(ImportError):  # it comes with the extra, whose absence `solve` explains
        import psutil

        limits.append(psutil.virtual_memory().available)
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limits)


def with_solution(data: dict[str, Any], kept: Kept) -> dict[str, Any]:
    """What `describe_cell` gave, with the solved resonances in place of the estimated ones."""
    solution = kept.solution
    e, h = solution.fields(solution.frequency_hz)
    cross_polar_db = solution.cross_polar_db()
    middle = tuple(count // 2 for count in cross_polar_db.shape[1:4])
    found: dict[str, Any] = {
        "file": None if kept.problem else str(kept.path),
        "reused": kept.reused,
        "order": solution.study["order"],
        "port_ohm": solution.port_ohm,
        "frequency_hz": solution.frequency_hz,
        "s": _s_parameters(solution.s),
        "e": _polar(e),
        "h": _polar(h),
        "cross_polar_db": cross_polar_db[:, *middle],
        "volume": {
            "size_m": [np.ptp(axis) for axis in (solution.x_m, solution.y_m, solution.z_m)],
            "e": _extremes(solution.e[0]),
            "h": _extremes(solution.h[0]),
            "cross_polar_db": cross_polar_db.max(axis=(1, 2, 3)),
        },
        "usable_hz": solution.usable_hz,
        "error_db": solution.error_db,
        "s_error": solution.s_error,
        "resonance_error": solution.resonance_error,
    }
    if box := solution.box:
        found["box"] = {
            "frequency_hz": box.frequency_hz,
            "s": _s_parameters(box.s),
            "field_rise_above_db": box.rise_db[:, 0],
            "field_rise_below_db": box.rise_db[:, 1] if box.rise_db.shape[1] > 1 else None,
            "error_db": box.error_db,
            "resonance_hz": box.resonance_hz,
        }
    return data | {
        "resonance_hz": solution.resonance_hz,
        "windows_hz": windows_hz(solution.resonance_hz),
        "warnings": [*data["warnings"], *_warnings(kept)],
        "full_wave": found,
    }


def _polar(values: Array) -> dict[str, Array]:
    return {"magnitude": abs(values), "phase_deg": np.angle(values, deg=True)}


def _s_parameters(s: Array) -> dict[str, dict[str, Array]]:
    ports = range(s.shape[1])
    return {f"S{i + 1}{j + 1}": _polar(s[:, i, j]) for j in ports for i in ports}


def _extremes(field: Array) -> dict[str, Array]:
    size = abs(field)
    return {"least": size.min(axis=(1, 2, 3)), "greatest": size.max(axis=(1, 2, 3))}


def _warnings(kept: Kept) -> list[str]:
    solution, notes = kept.solution, []
    order = solution.study["order"]
    advice = "; raise the order." if order < 4 else "."
    peaks_hz = list(solution.resonance_hz.values())
    errors = [("the field", solution.frequency_hz, solution.error_db, peaks_hz)]
    if box := solution.box:
        loaded_hz = [*peaks_hz, *box.resonance_hz.values()]
        errors.append(("the box's effect", box.frequency_hz, box.error_db, loaded_hz))
    for what, frequency_hz, error_db, near_hz in errors:
        # Beside a resonance, the least shift of its frequency is a large change of level.
        clear = clear_of(near_hz, frequency_hz)
        if (poor := clear & (error_db > MOST_ERROR_DB)).any():
            notes.append(
                f"Orders {order - 1} and {order} differ in {what} by up to "
                f"{error_db[poor].max():.1f} dB, at {where(frequency_hz.round(-4), poor)}{advice}"
            )
    if moved := [
        name
        for name in solution.resonance_hz
        if solution.resonance_error.get(name, 1) > _MOST_RESONANCE_ERROR
    ]:
        notes.append(
            f"Orders {order - 1} and {order} do not agree within 1 % on {', '.join(moved)}{advice}"
        )
    if solution.study["shape"]["termination"]:
        notes.append(
            "The ripple and the size of each bump come from the termination that was assumed. "
            "They do not replace a field verification."
        )
    elif solution.kind == "gtem":
        notes.append("No termination was given, so the end is matched and shows no ripple.")
    if kept.problem:
        notes.append(f"The solution was not kept: {kept.problem}.")
    return notes
