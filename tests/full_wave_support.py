"""The full-wave model's reference cases, for the coarse tests and the fine benchmark alike."""

import json
import os
from importlib.util import find_spec

import numpy as np
import pytest

from labtem.cell.full_wave.shape import CellShape, MetalBox, Station, two_port_shape
from labtem.cell.full_wave.solution import BoxEffect, FieldMaps, Solution
from labtem.cell.geometry import CrossSection
from labtem.units import ETA_OHM, to_db, wavenumber
from labtem.workflow.cell import read_cell
from labtem.workflow.full_wave_study import study_of
from support import ROOT

needs_ngsolve = pytest.mark.skipif(
    not (find_spec("ngsolve") or os.environ.get("LABTEM_REQUIRE_FULL_WAVE")),
    reason="needs the extra labtem[full-wave]",
)
DATA = ROOT / "tests/data/full-wave"
CRAWFORD, GTEM = (json.loads((DATA / f"{name}.json").read_text()) for name in ("crawford", "gtem"))
NARDA_SECTION = CrossSection(1.003, 0.6, 0.721, 0.3)
NARDA = two_port_shape(NARDA_SECTION, 1.003, 1.012)
BOXES = {
    "empty": None,
    "floating_box": MetalBox(0.2, 0.1, 0.3, 0.1),
    "earthed_box": MetalBox(0.2, 0.1, 0.3, 0.0),
}
# TN 1319, appendix E. For each height of bar: E and H on top, at 2 and 100 MHz, and |S11| at 100.
# The paper draws its results only; these are from a separate solution of its problem in 2-D.
KANDA = {
    0.055: (1.349, 1.331, 1.000, 1.007, 0.096),
    0.15: (2.150, 1.927, 1.000, 1.028, 0.389),
    0.25: (6.007, 3.077, 1.000, 1.036, 0.848),
}


def bench_study(name):
    return study_of(read_cell(DATA / f"{name}.toml", {}, {}))


def swept(shape, band_hz, element_m, order, box=None, **options):
    from labtem.cell.full_wave.meshing import mesh_cell
    from labtem.cell.full_wave.sweep import Sweep

    return Sweep(mesh_cell(shape, element_m, box), shape, band_hz, order, **options)


def _against(sweep, frequency_mhz, case, points_m):
    frequency_hz = 1e6 * np.array(frequency_mhz)
    frequency_hz = frequency_hz[frequency_hz <= sweep.band_hz[1]]
    count = len(frequency_hz)
    level_db = to_db(abs(sweep.probe(points_m)(frequency_hz)[0][0])).swapaxes(0, 1)
    ey_db = abs(level_db[..., 1] - to_db(case["ey"])[:, :count])
    s11 = abs(abs(sweep.s_parameters(frequency_hz)[:, 0, 0]) - case["s11"][:count])
    return frequency_hz, level_db, ey_db, s11.max()


def crawford_errors(sweep, name):
    """The worst of Ey, in dB, and of |S11|."""
    case = CRAWFORD[name]
    *_, ey_db, s11 = _against(sweep, CRAWFORD["frequency_mhz"], case, np.array(case["points"]))
    return ey_db.max(), s11


def gtem_errors(sweep):
    """The worst of Ey to 400 MHz and of all Ey, of |S11|, and 90 % of the cross-polar ratios."""
    points_m = np.array(GTEM["points"]) * [1, 1, -1] + [0, 0, 1.4]
    frequency_hz, level_db, ey_db, s11 = _against(sweep, GTEM["frequency_mhz"], GTEM, points_m)
    ratios_db = [
        abs(level[:, axis] - level[:, 1] - known[: len(level)])
        for axis, key in ((0, "ex_over_ey_db"), (2, "ez_over_ey_db"))
        for level, known in zip(level_db, GTEM[key], strict=True)
        if known
    ]
    return ey_db[:, frequency_hz <= 400e6].max(), ey_db.max(), s11, np.percentile(ratios_db, 90)


def kanda(bar_m, order):
    """A row of `KANDA`. The sides are left open, which makes the plates endlessly wide."""
    from netgen import occ

    from labtem.cell.full_wave.meshing import graded_mesh
    from labtem.cell.full_wave.sweep import Sweep

    width_m, gap_m, end_m = 0.06, 0.3, 0.6
    air = occ.Box((0, 0, -end_m), (width_m, gap_m, end_m))
    air -= occ.Box((-1, -1, -0.09), (1, bar_m, 0.09))
    air.faces.name = "metal"
    air.faces.Min(occ.X).name = air.faces.Max(occ.X).name = "open"
    air.faces.Max(occ.Y).name = "septum"
    air.faces.Max(occ.Z).name, air.faces.Min(occ.Z).name = "port_a", "port_b"
    for edge in air.edges:
        edge.hpref = int(np.allclose([edge.center.y, abs(edge.center.z)], [bar_m, 0.09]))
    shape = CellShape(tuple(Station(z, width_m, 0, gap_m, gap_m, width_m) for z in (-end_m, end_m)))
    sweep = Sweep(graded_mesh(air, 0.08), shape, (2e6, 1e8), order, resonances=False)
    frequency_hz = np.array([2e6, 1e8])
    e, h = sweep.probe(np.array([width_m / 2, bar_m + 1e-4, 0]))(frequency_hz)
    incident = (ETA_OHM / (gap_m * width_m)) ** 0.5
    s11 = abs(sweep.s_parameters(frequency_hz)[1, 0, 0])
    return *abs(e[0, :, 1]) / incident, *abs(h[0, :, 0]) * ETA_OHM / incident, s11


def plane_waves(e0=24.0, box=False):
    """A made-up solution, with no solver: an ideal two-port cell from 10 to 300 MHz."""
    frequency_hz, steps = np.linspace(1e7, 3e8, 59), np.linspace(-0.05, 0.05, 7)
    phase = np.exp(1j * np.multiply.outer([1, -1], np.outer(wavenumber(frequency_hz), steps)))
    wave = e0 * phase[:, :, None, None, :, None] * np.ones((7, 7, 1, 1))
    s, none = np.tile([[0j, 1], [1, 0]], (59, 1, 1)), np.zeros(59)
    level = np.full((1, 7, 7), e0)
    shape = {"stations": [*map(list, NARDA.stations)], "termination": None}
    return Solution(
        study={"order": 3, "shape": shape},
        section=NARDA_SECTION, ideal_e0=(0.0, e0), port_ohm=52.0, port_distance_m=(1.0, 1.0),
        frequency_hz=frequency_hz, x_m=steps, y_m=0.15 + steps, z_m=steps,
        e=wave * [0, 1, 0], h=wave * np.reshape([1, 0, 0, -1, 0, 0], (2, 1, 1, 1, 1, 3)) / ETA_OHM,
        s=s, resonance_hz={"TE011": 157e6}, usable_hz=[(1e7, 149e6)], error_db=none, s_error=none,
        resonance_error={"TE011": 0.001},
        maps=FieldMaps(frequency_hz[:1], steps, 0.15 + steps, steps, level, level),
        box=BoxEffect(frequency_hz, s, np.tile([3.5, 3.0], (59, 1)), none, {"TE011": 158e6})
        if box else None,
    )  # fmt: skip
