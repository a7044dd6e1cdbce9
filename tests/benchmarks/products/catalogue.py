"""Which EUTs each set holds. An EUT's name seeds everything about it."""

import zlib

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.products import held_out_shapes, shapes
from benchmarks.products.wires import LIGHT

KINDS = shapes.KINDS | held_out_shapes.KINDS
_CABLES_M = {
    "board-with-leads-cable": 0.5,
    "heat-sink-cable": 0.65,
    "stacked-boards-cable": 0.8,
    "ribbon-cable": 0.9,
    "patch-cable": 1.05,
    "tower-cable": 1.2,
}
SETS = {
    "development": [f"{kind}-{number}" for kind in shapes.KINDS for number in (1, 2)],
    "held-out": [f"{kind}-3" for kind in shapes.KINDS]
    + [f"{kind}-{number}" for kind in held_out_shapes.KINDS for number in (1, 2, 3)],
    "cables": list(_CABLES_M),
}
# The part of its kind's range of sizes that an EUT is drawn from, by the end of its name.
_SIZES = {"1": (0, 0.5), "2": (0.5, 1), "3": (0, 1), "cable": (0.1, 0.5)}
_SIDES = np.round(Rotation.create_group("O").as_matrix())


def seeded(*words):
    return np.random.default_rng([zlib.crc32(word.encode()) for word in words])


def build(name):
    random = seeded(name, "shape")
    kind, ending = name.rsplit("-", 1)
    draw, *range_m = KINDS[kind]
    drawing = draw(random, np.interp(random.uniform(*_SIZES[ending]), (0, 1), range_m))
    upright = kind in shapes.UPRIGHT or random.random() < 0.5
    rotation = random.choice(_SIDES[_SIDES[:, 1, 1] == 1] if upright else _SIDES)
    if name in _CABLES_M:
        shapes.add_cable(drawing, random, rotation, _CABLES_M[name])
    return drawing.model(rotation, random)


def frequencies_hz(name, model):
    """Ten from 30 MHz, most of them where the EUT is not small. `a` is half the box's diagonal."""
    ka_5_hz = 5 * LIGHT / (np.pi * np.linalg.norm(model.size_m))
    top_hz = min(1e9 if name in _CABLES_M else 2e9, ka_5_hz, model.highest_hz)
    spread = np.append(np.geomspace(30e6, top_hz / 4, 4)[:3], np.linspace(top_hz / 4, top_hz, 7))
    spread[1:-1] *= seeded(name, "frequencies").uniform(0.95, 1.05, 8)
    return np.floor(spread / 1e6 + 1e-9) * 1e6
