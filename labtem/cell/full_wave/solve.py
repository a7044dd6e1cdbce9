"""From a study to its solution: the empty cell and any box, each at two orders."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from labtem.cell.field import TemField
from labtem.cell.full_wave.shape import MetalBox
from labtem.cell.full_wave.size import check_memory, check_size
from labtem.cell.full_wave.solution import BoxEffect, FieldMaps, Solution
from labtem.cell.full_wave.study import Study
from labtem.cell.full_wave.usable import usable_hz
from labtem.errors import LabtemError
from labtem.units import Array, to_db

if TYPE_CHECKING:
    from labtem.cell.full_wave.sweep import Sweep

Progress = Callable[[str, float], None]
_MAP_ACROSS, _MAP_UP, _MAP_ALONG = 60, 60, 150
_SHARE_OF_THE_LOWER_ORDER = 0.25


def solve(
    study: Study, progress: Progress = lambda doing, share: None, free_bytes: float = math.inf
) -> Solution:
    """`progress` is told what is being done, and the share of the whole that is finished."""
    check_size(study, free_bytes)
    if not find_spec("ngsolve"):
        raise LabtemError(
            'the full-wave model needs NGSolve; install it with: pip install "labtem[full-wave]"'
        )
    from labtem.cell.full_wave.meshing import mesh_cell, unknowns

    progress("Meshing", 0)
    boxes = [None, study.box] if study.box else [None]
    meshes = [mesh_cell(study.shape, study.element_m, box) for box in boxes]
    check_memory(study, max(unknowns(mesh, study.order) for mesh in meshes), free_bytes)

    def sweeps(index: int) -> tuple["Sweep", "Sweep"]:
        return _two_orders(
            study,
            meshes[index],
            ("Empty cell", "With the box")[index],
            lambda doing, share: progress(doing, (index + share) / len(meshes)),
        )

    empty = sweeps(0)
    effect = _box_effect(study, study.box, empty, sweeps(1)) if study.box else None
    progress("Sampling the fields", 1)
    return _solution(study, *empty, effect)


def _two_orders(study: Study, mesh: Any, name: str, progress: Progress) -> tuple["Sweep", "Sweep"]:
    from labtem.cell.full_wave.sweep import Sweep

    def sweep(order: int, before: float, share: float) -> Sweep:
        def report(done: float) -> None:
            progress(f"{name}, order {order}", before + share * done)

        report(0)
        return Sweep(mesh, study.shape, (study.start_hz, study.stop_hz), order, report)

    lower = _SHARE_OF_THE_LOWER_ORDER
    return sweep(study.order, 0, 1 - lower), sweep(study.order - 1, 1 - lower, lower)


def _in_band(study: Study, sweep: "Sweep") -> dict[str, float]:
    return {name: hz for name, hz in sweep.resonance_hz.items() if hz <= study.stop_hz}


def _solution(study: Study, fine: "Sweep", coarse: "Sweep", box: BoxEffect | None) -> Solution:
    grid = np.stack(np.meshgrid(*study.axes_m, indexing="ij"), axis=-1)
    step = len(grid) // 2
    frequency_hz = fine.frequencies_hz(grid[::step, ::step, ::step])
    e, h = fine.probe(grid)(frequency_hz)
    if study.test_point_m[1] > study.shape.section().septum_height_m:
        e, h = -e, -h  # a port wave's sign is free, and e0 points upward in either chamber
    levels_db = [
        to_db(np.linalg.norm(f, axis=-1)) for f in (e, coarse.probe(grid)(frequency_hz)[0])
    ]
    s = fine.s_parameters(frequency_hz)
    section, resonance_hz = study.shape.section(), _in_band(study, fine)
    e0x, e0y = TemField(section).e0(*study.test_point_m[:2]).tolist()
    ripple_db = abs(levels_db[0][0, :, step, step, step] - to_db(math.hypot(e0x, e0y)))
    return Solution(
        study=study.description(),
        section=section,
        ideal_e0=(e0x, e0y),
        port_ohm=fine.port_ohm,
        port_distance_m=tuple(fine.port_distance_m.tolist()),
        frequency_hz=frequency_hz,
        x_m=study.axes_m[0],
        y_m=study.axes_m[1],
        z_m=study.axes_m[2],
        e=e.astype(np.complex64),
        h=h.astype(np.complex64),
        s=s,
        resonance_hz=resonance_hz,
        usable_hz=usable_hz(frequency_hz, e, e0y, fine.resonance_hz),
        error_db=np.percentile(abs(levels_db[0] - levels_db[1]), 95, axis=(0, 2, 3, 4)),
        s_error=abs(abs(s) - abs(coarse.s_parameters(frequency_hz))).max(axis=(1, 2)),
        resonance_error={
            name: abs(coarse.resonance_hz[name] / hz - 1)
            for name, hz in resonance_hz.items()
            if name in coarse.resonance_hz
        },
        maps=_maps(study, fine, frequency_hz[np.unique([0, ripple_db.argmax(), len(s) - 1])]),
        box=box,
    )


def _maps(study: Study, sweep: "Sweep", frequency_hz: Array) -> FieldMaps:
    def middles(low: float, high: float, count: int) -> Array:
        return low + (high - low) * (np.arange(count) + 0.499) / count

    shape, half_width = study.shape, study.shape.section().width_m / 2
    x_m = middles(-half_width, half_width, _MAP_ACROSS)
    y_m = middles(
        min(s.floor for s in shape.stations), max(s.roof for s in shape.stations), _MAP_UP
    )
    z_m = middles(*shape.ends_z_m, _MAP_ALONG)
    side, across = (
        sweep.levels(frequency_hz, np.stack(np.broadcast_arrays(*plane), -1)).astype(np.float32)
        for plane in ((study.test_point_m[0], y_m[:, None], z_m), (x_m, y_m[:, None], 0.0))
    )
    return FieldMaps(frequency_hz, x_m, y_m, z_m, side, across)


def _box_effect(
    study: Study, box: MetalBox, empty: tuple["Sweep", ...], loaded: tuple["Sweep", ...]
) -> BoxEffect:
    at = study.shape.at(box.z_m)
    heights_m = [(box.bottom_m + box.height_m + at.septum) / 2]
    heights_m += [(at.floor + box.bottom_m) / 2] if box.bottom_m else []
    gaps_m = np.array([(box.x_m, y_m, box.z_m) for y_m in heights_m])
    frequency_hz = loaded[0].frequencies_hz(gaps_m)

    def ey_db(sweep: "Sweep") -> Array:
        return to_db(abs(sweep.probe(gaps_m)(frequency_hz)[0][0, ..., 1]))

    fine, coarse = (ey_db(a) - ey_db(b) for a, b in zip(loaded, empty, strict=True))
    s = loaded[0].s_parameters(frequency_hz)
    return BoxEffect(
        frequency_hz, s, fine, abs(fine - coarse).max(axis=1), _in_band(study, loaded[0])
    )
