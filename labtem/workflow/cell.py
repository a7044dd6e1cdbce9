"""All that a cell's geometry says about it."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from labtem.analysis.facilities import cell_gain
from labtem.analysis.low_frequency import H_HOLDS_FROM_HZ
from labtem.cell import Box, loading, septum_width_for, series_e0y, windows_hz
from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.config.overrides import table_at
from labtem.config.review.cell import review_cell
from labtem.errors import InputError


def read_cell(
    bench: Path | None,
    geometry_m: dict[str, float],
    point_m: dict[str, float],
    full_wave: dict[str, Any] | None = None,
) -> Cell:
    """From a bench file, or dimensions, or a bench file with some of its dimensions replaced."""
    if not bench and (
        missing := [n for n in ("width", "height", "septum_width") if n not in geometry_m]
    ):
        raise InputError(
            f"give --{missing[0].replace('_', '-')}, or a --bench with [cell.geometry]"
        )
    document = Document.read(bench) if bench else Document.of_options()
    data: dict[str, Any] = {"kind": "gtem" if "given_at" in geometry_m else "tem"}
    if bench:
        whole = document.data()
        if geometry_m or point_m or full_wave is not None:  # the named solution may be out of date
            table_at(whole, "cell").pop("solution", None)
        if source := document.parse(Bench, whole).source:
            raise source.refusal("`labtem cell`")
        data = whole["cell"]
    for key, lengths in (("geometry", geometry_m), ("test_point", point_m)):
        if lengths:
            data[key] = data.get(key, {}) | {
                name: f"{value:.15e} m" for name, value in lengths.items()
            }
    if full_wave:
        data["full_wave"] = data.get("full_wave", {}) | full_wave
    return document.parse(Cell, data)


def describe_cell(cell: Cell, wanted_ohm: float, box: Box | None) -> dict[str, Any]:
    section, at = cell.section, cell.point
    if not (section and cell.geometry):
        raise InputError("the bench file has no [cell.geometry]")
    # The solvers spend much of their time outside the interpreter's lock.
    with ThreadPoolExecutor(1) as pool:
        width = pool.submit(septum_width_for, section, wanted_ohm)
        field, cutoff_hz = cell.field, cell.cutoff_hz
    assert field
    warnings = [finding.text for finding in review_cell(cell)]
    if not field.converged:
        warnings.append("The field solution did not converge: two meshes differ by over 0.2 %.")
    septum_width = None
    try:
        septum_width = width.result()
    except InputError as error:
        warnings.append(f"{str(error)[0].upper()}{str(error)[1:]}.")
    data: dict[str, Any] = {
        "impedance_ohm": field.impedance_ohm,
        "method": field.method,
        "converged": field.converged,
        "at_m": at,
        "e0": field.e0(*at),
        "h0": field.h0(*at),
        "h0_holds_from_hz": H_HOLDS_FROM_HZ,
        "uniform_region_m": {str(db): field.uniform_region_m(db, at) for db in (1, 2)},
        "wanted_impedance_ohm": wanted_ohm,
        "septum_width_for_impedance_m": septum_width,
        "cutoff_hz": cutoff_hz,
        "resonance_hz": cell.resonance_hz,
        "windows_hz": windows_hz(cell.resonance_hz),
        "warnings": warnings,
    }
    with suppress(InputError):  # the series holds only under the septum
        data["series_e0y"] = series_e0y(section, at)
    if cell.e0 or cell.measured:
        data["bench_e0"] = f"{cell.typical_e0:.3f} √Ω/m, {cell.e0_source}"
    if apex_m := cell.test_point.from_apex or cell.geometry.given_at:
        flare_deg = math.degrees(math.atan2(section.septum_height_m, apex_m))
        data["gain_dbi"] = 10 * math.log10(cell_gain(flare_deg, field.impedance_ohm))
    if box:
        data["loading"] = vars(loading(section, box))
    return data
