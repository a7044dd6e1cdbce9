"""What tests and benchmarks share: an independent model of the cell, and file helpers."""

import json
import os
import shutil
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import tomli_w
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests/data"
SEQUENCES = ROOT / "sequences"
LABTEM = [sys.executable, "-m", "labtem"]
ETA, LIGHT = 376.730313, 299_792_458
# The suite holds a part of its longest series, and the whole of them with this variable set.
FULL_COUNTS = bool(os.environ.get("LABTEM_FULL_COUNTS"))
DIRTY_SEEDS = range(200 if FULL_COUNTS else 30)


def turn(axis, degrees):
    return Rotation.from_euler(axis, degrees, degrees=True).as_matrix()


P = [np.eye(3), np.eye(3)[[1, 2, 0]], np.eye(3)[[2, 0, 1]]]


def positions(scheme, tilt=45):
    tilted = [turn("z", angle) @ p for p in P for angle in (tilt, tilt + 90)]
    return {
        "iec-3": P,
        "tem-3": P,
        "tem-6": tilted,
        "gtem-6": [turn("y", angle) @ p for p in P for angle in (0, 180)],
        "gtem-12": [turn("y", angle) @ p for p in tilted for angle in (0, 180)],
        "gtem-24": [turn("y", angle) @ p for p in tilted for angle in (0, 90, 180, 270)],
        "turntable-12": [turn("y", angle) @ p for p in P for angle in (0, 90, 180, 270)],
        "iec-12": [p @ turn("y", angle) for angle in (0, 90, 180, 270) for p in P],
    }[scheme]


def port_waves(rotations, electric, magnetic, frequency_hz, e0=(0, 9, 0)):
    """a and b as (sources, positions): −½ e0·(m_e ± jk m_m × z), from TN 1017."""
    k = 2 * np.pi * np.reshape(frequency_hz, (-1, 1)) / LIGHT
    by_e = np.column_stack([electric @ r.T @ e0 for r in rotations])
    by_h = 1j * k * np.column_stack([np.cross(magnetic @ r.T, [0, 0, 1]) @ e0 for r in rotations])
    return -(by_e + by_h) / 2, -(by_e - by_h) / 2


def random_sources(count, seed, zeros=0.0):
    """Electric and magnetic moments, with this share of their components zero."""
    random = np.random.default_rng(seed)
    moments = random.normal(size=(count, 12)).view(complex) * (random.random((count, 6)) >= zeros)
    moments[~moments.any(axis=1), 1] = 1
    return 1e-5 * moments[:, :3], 0.5e-5 * moments[:, 3:]


def power_dbm(electric, magnetic, frequency_hz):
    k = 2 * np.pi * np.asarray(frequency_hz) / LIGHT
    strength = np.sum(abs(electric) ** 2, axis=1) + k**2 * np.sum(abs(magnetic) ** 2, axis=1)
    return 10 * np.log10(ETA * k**2 * strength / (6 * np.pi)) + 30


def far_field_v_m(electric, magnetic, frequency_hz, toward, distance_m=10):
    """The major axis of the polarisation ellipse, from the textbook far field."""
    k = 2 * np.pi * frequency_hz / LIGHT
    field = np.cross(np.cross(toward, electric), toward) + 1j * k * np.cross(magnetic, toward)
    major = np.sqrt((np.sum(abs(field) ** 2, axis=1) + abs(np.sum(field**2, axis=1))) / 2)
    return ETA * k * major / (4 * np.pi * distance_m)


def edited(name, /, folder, as_name=None, **changes):
    """A shipped file with changes. `a__b=1` sets a.b, and None removes a key."""
    if not (folder / "tables").exists():
        shutil.copytree(SEQUENCES / "tables", folder / "tables")
    data = tomllib.loads((SEQUENCES / name).read_text("utf-8"))
    for path, value in changes.items():
        *tables, key = path.split("__")
        table = data
        for part in tables:
            table = table.setdefault(part, {})
        table[key] = value
        if value is None:
            del table[key]
    target = folder / (as_name or name)
    target.parent.mkdir(exist_ok=True)
    target.write_text(tomli_w.dumps(data), "utf-8")
    return target


def witness(run):
    return json.loads((Path(run) / "simulation.json").read_text())


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def served_bench(path, faults=None, time_scale=0, by_hand=False):
    """Start the twins of a bench file, and put their addresses in it."""
    from labtem.config.bench import Bench
    from labtem.config.document import Document
    from labtem.workflow import simulating

    document = Document.read(path)
    world = Document.read(SEQUENCES / "worlds/eut.toml")
    simulator = simulating.start(document.parse(Bench), world, faults or {}, time_scale)
    data = simulating.served(document, simulator)
    if by_hand:
        del data["simulator"]
    path.write_text(tomli_w.dumps(data), "utf-8")
    return simulator, path


def wait_for(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.002)
