"""Kinds that only the held-out half has. Do not read this while you work on the method."""

import numpy as np

from benchmarks.products.shapes import between, lattice, part


def clamshell(random, length_m):
    """A base and an open lid, driven against each other at the hinge."""
    drawing, nx = lattice(length_m, 12)
    depth = part(random, nx, 0.55, 0.75, 3)
    drawing.plate((0, 0, 0), (nx, 0, depth))
    drawing.plate((0, 1, 0), (nx, depth, 0))
    for x in (0, nx)[: between(random, 0, 2)]:
        drawing.wire((x, 0, 0), (x, 1, 0))
    x = between(random, 1, nx - 1)
    drawing.feed(drawing.wire((x, 0, 0), (x, 1, 0))[0])
    return drawing


def open_chassis(random, length_m):
    """A folded tray, with a harness from its floor to a wall."""
    drawing, nx = lattice(length_m, 13)
    ny, nz = part(random, nx, 0.25, 0.45, 3), part(random, nx, 0.4, 0.7, 4)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    for x in (0, nx):
        drawing.plate((x, 0, 0), (x, ny, nz))
    x, y, z = between(random, 1, nx // 2), between(random, 1, ny), between(random, 2, nz)
    points = [(x, 0, 0), (x, y, 0), (x, y, z), (nx - between(random, 0, 1), y, z)]
    drawing.feed(drawing.wire(*points)[0])
    return drawing


def card_cage(random, length_m):
    """Cards that stand on a backplane, each driven against it by a clock of its own."""
    drawing, nx = lattice(length_m)
    ny, nz = part(random, nx, 0.3, 0.6, 3), part(random, nx, 0.3, 0.6, 3)
    drawing.plate((0, 0, 0), (nx, ny, 0))
    for x in random.choice(range(0, nx + 1, 2), between(random, 2, 3), replace=False):
        drawing.plate((x, 0, 1), (x, ny, between(random, 3, nz)))
        fed, grounded = random.choice(ny + 1, 2, replace=False)
        drawing.feed(drawing.wire((x, fed, 0), (x, fed, 1))[0])
        if random.random() < 0.5:
            drawing.wire((x, grounded, 0), (x, grounded, 1))
    drawing.unlock()
    return drawing


def lamp(random, length_m):
    """A driver board under a string of LEDs that winds up a cone."""
    drawing, ny = lattice(length_m, 14)
    half = part(random, ny, 0.15, 0.35)
    drawing.plate((-half, 0, -half), (half, 0, half))
    turns = random.uniform(1, 3)
    along = np.linspace(0, 1, int(8 * turns))
    radius, angle = half * (1 - random.uniform(0, 0.4) * along), 2 * np.pi * turns * along
    string = np.column_stack([radius * np.cos(angle), 1 + (ny - 1) * along, radius * np.sin(angle)])
    drawing.feed(drawing.wire((half, 0, 0), *string)[0])
    return drawing


KINDS = {
    "clamshell": (clamshell, 0.12, 0.35),
    "open-chassis": (open_chassis, 0.12, 0.40),
    "card-cage": (card_cage, 0.12, 0.35),
    "lamp": (lamp, 0.10, 0.42),
}
