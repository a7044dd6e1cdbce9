"""The full-wave model at its default order: time, memory, and every reference case in full.

`python -m benchmarks.full_wave [speed] [accuracy]` needs the extra. It exits 1 on a miss.
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import command
from full_wave_support import (
    BOXES,
    CRAWFORD,
    DATA,
    KANDA,
    NARDA,
    bench_study,
    crawford_errors,
    gtem_errors,
    kanda,
    swept,
)
from labtem.cell.full_wave.size import expected_unknowns, memory_bytes
from labtem.workflow.cell import read_cell
from labtem.workflow.full_wave_study import study_of
from support import SEQUENCES

HILLS_CLOSE_MODES = ("TE011", "TE101", "TE102", "TE103", "TE111", "TE112")


def speed():
    benches = {"Two-port": SEQUENCES / "benches/tem-vna.toml", "GTEM": DATA / "gtem.toml"}
    for name, bench in benches.items():
        with tempfile.TemporaryDirectory() as folder:
            before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            kept = Path(folder, "cell.npz")
            _, peak_mb = command("cell", "--bench", bench, "--full-wave", "--solution", kept)
        yield f"{name}, CPU s", sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s, 60
        study = study_of(read_cell(bench, {}, {}))
        expected_gb = memory_bytes(study, expected_unknowns(study)) / 1e9
        yield f"{name}, GB ({expected_gb:.2f} expected)", peak_mb / 1e3, 2


def worst_percent(found, known):
    return 100 * abs(np.divide(found, known) - 1).max()


def two_port():
    for name, box in BOXES.items():
        sweep = swept(NARDA, (4e6, 350e6), 0.2, 3, box)
        ey_db, s11 = crawford_errors(sweep, name)
        yield f"{name}: Ey, dB", ey_db, 0.3
        yield f"{name}: |S11|", s11, 0.02
        s = sweep.s_parameters(np.linspace(4e6, 350e6, 200))
        yield f"{name}: power balance", abs((abs(s) ** 2).sum(axis=1) - 1).max(), 1e-3
        found = {mode: hz / 1e6 for mode, hz in sweep.resonance_hz.items()}
        if box:
            known = CRAWFORD["loaded_resonance_mhz"][name]
            nearest = [min(found.values(), key=lambda mhz: abs(mhz - one)) for one in known]
            yield f"{name}: resonances, %", worst_percent(nearest, known), 0.5
            continue
        for key, modes, limit in (
            ("resonance_mhz", CRAWFORD["resonance_mhz"], 0.5),
            ("measured_mhz", HILLS_CLOSE_MODES, 1),
        ):
            pairs = [(found[mode], CRAWFORD[key][mode]) for mode in modes]
            yield f"{name}: against {key}, %", worst_percent(*np.transpose(pairs)), limit


def order_3(name):
    study = bench_study(name)
    return study, swept(study.shape, (study.start_hz, study.stop_hz), study.element_m, 3)


def accuracy():
    yield from two_port()
    names = "Ey to 400 MHz, dB", "all Ey, dB", "|S11|", "90 % of Ex/Ey and Ez/Ey, dB"
    errors = gtem_errors(order_3("gtem")[1])
    yield from zip((f"GTEM: {name}" for name in names), errors, (0.3, 0.5, 0.02, 1), strict=True)
    study, sweep = order_3("ngu")
    e0 = abs(sweep.probe(study.test_point_m)(np.array([1e8]))[0][0, 0, 1])
    yield f"Ngu: {sweep.port_ohm:.2f} Ω against 46", abs(sweep.port_ohm - 46), 1
    yield f"Ngu: e0 {e0:.3f} against 9.003, %", worst_percent(e0, 9.003), 2
    for bar_m, row in KANDA.items():
        yield f"Kanda: {bar_m} m bar, %", worst_percent(kanda(bar_m, 3), row), 1


def main(parts):
    missed = False
    for part in (speed, accuracy):
        for what, value, limit in part() if not parts or part.__name__ in parts else ():
            missed |= not value <= limit
            print(f"{what}: {value:.3g} (limit {limit:g}){' MISSED' * (not value <= limit)}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
