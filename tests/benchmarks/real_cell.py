"""What a real cell does to each scheme: `python -m benchmarks.real_cell [CELL MORE LESS]`.

The three solution files are of one GTEM cell: as it is, and with its absorber's conductivity taken
20 % too high and too low. Without them the reference cell is solved, which needs NGSolve.
"""

import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.small_euts import DISTANCE_M, Eut
from labtem.analysis.readings import Readings, Stage
from labtem.cell.geometry import CrossSection
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.formats.cell_solution import read_solution, write_solution
from labtem.formats.text import File
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.sequence import EmissionSequence
from labtem_sim.solved_cell import SolvedCell
from support import ETA, LIGHT, positions

SCHEMES = ("iec-3", "gtem-6", "iec-12", "turntable-12", "gtem-12", "gtem-24")
WITH_PHASE = ("gtem-12",)
SIZE_M = (0.08, 0.04, 0.07)  # however it is turned, it stays in the reference cell's solved volume
EUTS, LINES = 20, 40
POWER, LOW, SITE, HIGH = range(4)


def solve_reference(folder):
    from labtem.cell.full_wave.absorber import Layer, Material
    from labtem.cell.full_wave.shape import Termination, gtem_shape
    from labtem.cell.full_wave.solve import solve
    from labtem.cell.full_wave.study import Study

    section = CrossSection(0.7, 1.4 / 3, 0.448, 0.35)
    for loss in (1.0, 1.2, 0.8):
        layers = tuple(Layer(0.125, Material(conductivity_s_m=loss * s)) for s in (0.03, 0.008))
        end = Termination(0.3, 50, layers, clearance_m=0.05)
        shape = gtem_shape(section, from_apex_m=1.4, length_m=2.0, termination=end)
        write_solution(path := folder / f"loss-{loss}.npz", solve(Study(shape, 30e6, 600e6)))
        yield path


def cells_of(real):
    """An ideal cell, the same with each of the real one's flaws alone, and the real one."""
    k = 2 * np.pi * real.frequency_hz / LIGHT
    plane = np.exp(1j * np.outer(k, real.grid_m[2]))[:, None, None, :, None]
    ideal = real.ideal_e0[1] * plane * [0, 1, 0, 1 / ETA, 0, 0]
    solved = np.concatenate([real.e[0], real.h[0]], axis=-1)
    x, y, z = (len(axis) // 2 for axis in real.grid_m)
    middle = solved[:, x, y, z][:, None, None, None]
    ex, ey, ez, hx, hy, hz = np.eye(6, dtype=bool)
    ripple = np.where(ey | hx, middle, 1) / np.where(ey | hx, ideal[..., [z], :], 1)
    fields = {
        "Ideal": ideal,
        "Ez": ideal + ez * solved,
        "Ex": ideal + ex * solved,
        "Hy, Hz": ideal + (hy | hz) * solved,
        "Ripple": ideal * ripple,
        "Unevenness": (ey | hx) * solved / ripple,
        "All": solved,
    }
    whole = {name: np.broadcast_to(field, solved.shape)[None] for name, field in fields.items()}
    return {name: replace(real, e=f[..., :3], h=f[..., 3:]) for name, f in whole.items()}


def bench_of(solution, path=None, use=None):
    section, (x_m, y_m, _) = solution.section, solution.test_point_m
    sizes = ("width", "height", "septum_width", "septum_height")
    cell = {
        "kind": "gtem",
        "geometry": {name: f"{getattr(section, f'{name}_m')} m" for name in sizes},
        "test_point": {"x": f"{x_m} m", "y": f"{y_m} m"},
    }
    if path:
        cell["solution"] = {"file": str(path), "use": use}
    return Document.of_options().parse(Bench, {"name": "solved", "cell": cell})


def errors_db(euts, scheme, cell, bench):
    """(4, lines): the power, and the predicted field between its edges, less the true ones."""
    data = {
        "scheme": scheme,
        "eut": {"size": [f"{side_m} m" for side_m in SIZE_M]},
        "site": {"distance": f"{DISTANCE_M} m"},
    }
    sequence, errors = Document.of_options().parse(EmissionSequence, data), []
    for eut in euts:
        readings = Readings.from_waves(eut.frequency_hz, eut.waves(cell, positions(scheme)))
        if scheme not in WITH_PHASE:
            readings = replace(readings, phase_deg=None)
        scan = Stage(readings, np.full(LINES, 3), np.zeros(LINES), np.zeros(LINES, bool), spot=True)
        found = SiteField({"scan": scan}, sequence, bench)
        site = found.predicted_along(None)
        edges = np.array([site.low_dbuv_m, site.field_dbuv_m, site.high_dbuv_m]) - eut.site_dbuv_m
        errors.append([found.emission.radiated_power_dbm - eut.power_dbm, *edges])
    errors = np.hstack(errors)
    if found.cell_term:  # it is the same for every EUT of a size, and a verdict adds it so
        term_db = found.cell_term.at(np.concatenate([eut.frequency_hz for eut in euts]))
        errors[[LOW, HIGH]] += [-term_db, term_db]
    return errors


def rms(error_db):
    return np.sqrt(np.mean(error_db**2))


def table(title, found, columns, entry):
    """`entry` gets a column's errors, and all of that scheme's."""
    print(f"\n{title}\n\n| Scheme | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for scheme, errors in found.items():
        entries = (entry(errors[name], errors) for name in columns)
        print(f"| `{scheme}` | {' | '.join(entries)} |")


def total(own, errors):
    return f"{rms(own[POWER]):.2f} / {rms(own[SITE]):.2f}"


def moved(own, errors, lines=slice(None)):
    return total((own - errors["Ideal"])[:, lines], errors)


def won_back(own, errors):
    left, whole = (one - errors["Ideal"] for one in (own, errors["All"]))
    return " / ".join(f"{100 * (1 - rms(left[i]) / rms(whole[i])):.0f} %" for i in (POWER, SITE))


def interval(own, errors):
    held = (own[LOW] <= 0) & (own[HIGH] >= 0)
    return f"{100 * held.mean():.0f} %, {np.median(own[HIGH] - own[LOW]):.1f}"


def main(right, more, less):
    solution = read_solution(File.read(right))
    cells = cells_of(SolvedCell.read(right.name, right.read_bytes()))
    euts = [Eut.drawn(seed, SIZE_M, solution.frequency_hz[[0, -1]], LINES) for seed in range(EUTS)]
    assumed = {"": right, ", +20 %": more, ", −20 %": less}
    band, fields = (
        {f"`{use}`{name}": bench_of(solution, path, use) for name, path in assumed.items()}
        for use in ("band", "fields")
    )
    corrected = {"`e0`": bench_of(solution, right, "e0")} | fields
    cases = {name: (cell, bench_of(solution)) for name, cell in cells.items()}
    cases |= {name: (cells["All"], bench) for name, bench in (band | corrected).items()}
    found = {
        scheme: {name: errors_db(euts, scheme, *case) for name, case in cases.items()}
        for scheme in SCHEMES
    }
    hz = np.concatenate([eut.frequency_hz for eut in euts])
    usable = np.any([(low <= hz) & (hz <= high) for low, high in solution.usable_hz], axis=0)
    table("Moved from the ideal cell's result, rms dB: power / site", found, [*cells][1:], moved)
    title = f"The same for the {usable.sum()} of {len(hz)} lines in the usable bands"
    table(title, found, ["All"], partial(moved, lines=usable))
    table("Left of that when the analysis uses a solution", found, corrected, moved)
    table("Won back", found, corrected, won_back)
    table("Against the truth, rms dB: power / site", found, ["Ideal", "All", *fields], total)
    title = "The interval holds the truth; its median width in dB"
    table(title, found, ["Ideal", "All", *band, *corrected], interval)
    print(f"\n{time.process_time():.0f} CPU s")


if __name__ == "__main__":
    if len(sys.argv) not in (1, 4):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(*[*map(Path, sys.argv[1:])] or solve_reference(Path(scratch)))
