"""The kinds of EUT. Each draws one at random, whose longest side is near `length_m`."""

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.products.wires import Drawing


def lattice(length_m, most=11):
    """An empty drawing, and the number of its pitches in this length."""
    count = int(np.clip(np.ceil(length_m / 0.022), 6, most))
    return Drawing(length_m / count), count


def part(random, count, low, high, least=2):
    return max(least, round(count * random.uniform(low, high)))


def between(random, low, high):
    return int(random.integers(low, max(low, high) + 1))


def any_phase(random):
    return random.uniform(0.4, 1) * np.exp(2j * np.pi * random.random())


def trace(drawing, random, nx, z, side=1):
    """Above a board at y = 0, fed at one end, and open or shorted at the other."""
    start = between(random, 0, nx - 3)
    end = between(random, start + 2, nx)
    points = [(start, 0, z), (start, side, z), (end, side, z), (end, 0, z)]
    return drawing.wire(*points[: between(random, 3, 4)])[0]


def lead(drawing, random, root, outward, nx, nz, height):
    """From a board's edge, out, up and back across the board. Returns its first segment."""
    bend = np.add(root, outward)
    top = bend + np.array([0, height, 0])
    tip = (random.uniform(0, nx), height + random.uniform(0, 1), random.uniform(0, nz))
    points = [root, bend, top] + ([tip] if np.linalg.norm(tip - top) > 2 else [])
    return drawing.wire(*points)[0]


def slotted_case(random, length_m):
    drawing, nx = lattice(length_m, 10)
    ny, nz = part(random, nx, 0.25, 0.6, 3), part(random, nx, 0.4, 0.85, 3)
    drawing.box(np.array([nx, ny, nz]))
    row, first = between(random, 0, ny - 1), between(random, 1, 2)
    slot = [((x, row, nz), (x, row + 1, nz)) for x in range(first, nx - between(random, 0, 2))]
    for crossing in slot:
        drawing.cut(*crossing)
    if random.random() < 0.5:  # a seam that goes on round the corner
        for z in range(between(random, 1, nz - 1), nz + 1):
            drawing.cut((nx, row, z), (nx, row + 1, z))
    if random.random() < 0.5:
        drawing.feed(drawing.wire(*slot[between(random, 0, len(slot) - 1)])[0])
    else:
        x, z = between(random, 2, nx - 2), nz - between(random, 1, 2)
        drawing.feed(drawing.wire((x, 0, z), (x, ny - between(random, 0, 1), z))[0])
    return drawing


def heat_sink(random, length_m):
    drawing, nx = lattice(length_m, 14)
    nz = part(random, nx, 0.5, 0.9, 4)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    wide, deep, tall = (part(random, nx, 0.15, 0.4) for _ in range(3))
    x, z = between(random, 0, nx - wide), between(random, 0, nz - deep)
    drawing.plate((x, 1, z), (x + wide, 1, z + deep))
    for fin in range(x, x + wide + 1, 2):
        drawing.plate((fin, 1, z), (fin, tall, z + deep))
    drawing.feed(drawing.wire((x + 1, 0, z + 1), (x + 1, 1, z + 1))[0])
    if random.random() < 0.5:
        drawing.wire((x + wide, 0, z), (x + wide, 1, z))
    return drawing


def stacked_boards(random, length_m):
    drawing, nx = lattice(length_m)
    nz, y = part(random, nx, 0.4, 0.9, 3), 0
    drawing.plate((0, 0, 0), (nx, 0, nz))
    for _ in range(between(random, 1, 2)):
        above = y + between(random, 1, 2)
        nx, nz = part(random, nx, 0.6, 1, 3), part(random, nz, 0.6, 1, 3)
        drawing.plate((0, above, 0), (nx, above, nz))
        x, z = between(random, 1, nx - 1), between(random, 0, nz)
        drawing.feed(drawing.wire((x, y, z), (x, above, z))[0], any_phase(random))
        for x, z in random.permutation([(0, 0), (nx, 0), (0, nz), (nx, nz)])[: random.integers(3)]:
            drawing.wire((x, y, z), (x, above, z))
        y = above
    return drawing


def board_with_leads(random, length_m):
    drawing, count = lattice(length_m, 15)
    nx, nz = count - 2, part(random, count, 0.3, 0.8, 3)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    height = part(random, count, 0.15, 0.4)
    driven = lead(drawing, random, (nx, 0, between(random, 0, nz)), (1, 0, 0), nx, nz, height)
    drawing.wire((0, 0, nz), (-1, 0, nz), (-1, -1, nz), (-1, -1, between(random, -1, nz - 2)))
    drawing.feed(driven if random.random() < 0.5 else trace(drawing, random, nx, 1))
    return drawing


def flat_panel(random, length_m):
    """A display's back plate, with a driver board on a flexible lead behind it."""
    drawing, nx = lattice(length_m, 15)
    ny = part(random, nx, 0.55, 0.75, 4)
    drawing.plate((0, 0, 0), (nx, ny, 0))
    x, y = between(random, 0, nx // 2), between(random, 0, ny - 3)
    end = between(random, x + 2, nx)
    drawing.plate((x, y, -1), (end, y + 1, -1))
    drawing.feed(drawing.wire((x + 1, y, 0), (x + 1, y, -1))[0])
    drawing.wire((end, y + 1, -1), (end, ny, -1), (end, ny, 0))
    return drawing


def tower(random, length_m):
    """A tall thin unit: a base, an upright board, and a loom to a head at the top."""
    drawing, ny = lattice(length_m, 15)
    nx, nz = part(random, ny, 0.12, 0.3), part(random, ny, 0.12, 0.3)
    top = part(random, ny, 0.3, 0.7)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    drawing.plate((0, 0, 0), (nx, top, 0))
    drawing.plate((0, ny, 0), (nx, ny, nz))
    loom = drawing.wire((1, top, 0), (1, top, 1), (1, ny, 1))
    drawing.feed(loom[between(random, 0, len(loom) - 1)])
    if random.random() < 0.5:
        drawing.wire((nx, 0, nz), (nx, ny, nz))
    return drawing


def supply_loops(random, length_m):
    """The loops of a switch-mode supply, at any angles and on one clock."""
    drawing = Drawing(min(length_m / 14, 0.02))
    high = length_m / drawing.pitch_m * np.array([1, *random.uniform([0.3, 0.5], [0.6, 0.9])])
    drawing.case = ((0, 0, 0), tuple(high))
    count = between(random, 2, 3)
    for number in range(count):
        radius = random.uniform(0.7, 0.95) * min(high[0] / count - 0.5, *high[1:]) / 2
        centre = random.uniform(radius, high - radius)
        centre[0] = (number + 0.5) * high[0] / count
        angle = np.linspace(0, 2 * np.pi, int(np.ceil(2 * np.pi * radius)) + 1)
        ring = radius * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
        ring = centre + Rotation.from_quat(random.normal(size=4)).apply(ring)
        drawing.feed(drawing.wire(*ring)[0], any_phase(random))
    return drawing


def corner_source(random, length_m):
    """A small board with a stub, in a corner of a large plastic case."""
    drawing = Drawing(random.uniform(0.008, 0.013))
    high = length_m / drawing.pitch_m * np.array([1, *random.uniform([0.35, 0.5], [0.8, 0.9])])
    drawing.case = ((0, 0, 0), tuple(high))
    nx, nz = between(random, 3, 6), between(random, 2, 4)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    points = [(nx, 0, 1), (nx, 2, 1), (1, 2, nz), (1, 0, nz)]
    drawing.feed(drawing.wire(*points[: between(random, 2, 4)])[0])
    return drawing


def unlocked_clocks(random, length_m):
    """A board whose lead, trace and daughter board each have a clock of their own."""
    drawing, count = lattice(length_m, 13)
    nx, nz = count - 1, part(random, count, 0.5, 0.85, 4)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    height = part(random, count, 0.25, 0.45, 3)
    drawing.feed(lead(drawing, random, (nx, 0, between(random, 0, nz)), (1, 0, 0), nx, nz, height))
    drawing.clocks.append({})
    drawing.feed(trace(drawing, random, nx, between(random, 0, nz), between(random, 0, 1) * 2 - 1))
    if random.random() < 0.6:
        drawing.clocks.append({})
        drawing.plate((0, -2, 0), (nx // 2, -2, 2))
        drawing.feed(drawing.wire((0, 0, 1), (-1, 0, 1), (-1, -2, 1), (0, -2, 1))[0])
    return drawing


def ribbon(random, length_m):
    """Two boards, side by side or at a right angle, driven against each other by a ribbon."""
    drawing, nx = lattice(length_m, 14)
    nz, first = part(random, nx, 0.25, 0.6, 3), part(random, nx, 0.3, 0.5)
    height, z = part(random, nx, 0.1, 0.3, 1), between(random, 0, nz - 1)
    drawing.plate((0, 0, 0), (first, 0, nz))
    if random.random() < 0.5:
        drawing.plate((first + 2, 0, 0), (nx, 0, nz))
        landing = [(nx - 1, height), (nx - 1, 0)]
    else:
        drawing.plate((nx, 0, 0), (nx, height + 2, nz))
        landing = [(nx, height)]
    route = [(first - 1, 0), (first - 1, height), *landing]
    signal, _ = (drawing.wire(*((x, y, row) for x, y in route)) for row in (z, z + 1))
    drawing.feed(signal[0])
    return drawing


def patch(random, length_m):
    """A power plane over part of a ground plane, fed off its centre."""
    drawing, nx = lattice(length_m)
    nz = part(random, nx, 0.6, 1, 4)
    drawing.plate((0, 0, 0), (nx, 0, nz))
    wide, deep = part(random, nx, 0.5, 0.8, 3), part(random, nz, 0.4, 0.8)
    x, z = between(random, 0, nx - wide), between(random, 0, nz - deep)
    drawing.plate((x, 1, z), (x + wide, 1, z + deep))
    drawing.feed(drawing.wire((x + 1, 0, z + 1), (x + 1, 1, z + 1))[0])
    return drawing


def unlocked_supplies(random, length_m):
    drawing = supply_loops(random, length_m)
    drawing.unlock()
    return drawing


def add_cable(drawing, random, rotation, length_m):
    """A wire that leaves by a side, and then hangs for part of its length."""
    nodes = np.array(list(drawing.segments)).reshape(-1, 3)
    outward, across = np.roll([[1, 0, 0], [0, 0, 1]], random.integers(2), axis=0) @ rotation
    down = np.array([0, -1, 0]) @ rotation
    root = nodes[np.argmax(nodes @ (outward + 0.01 * down))]
    out_m, down_m = length_m * random.uniform([0.1, 0.15], [0.3, 0.45])
    steps_m = [0 * down, out_m * outward, down_m * down, (length_m - out_m - down_m) * across]
    drawing.outside = set(drawing.wire(*(root + np.cumsum(steps_m, axis=0) / drawing.pitch_m)))


# Each kind, with the range of its longest side in metres.
KINDS = {
    "slotted-case": (slotted_case, 0.10, 0.40),
    "heat-sink": (heat_sink, 0.07, 0.40),
    "stacked-boards": (stacked_boards, 0.05, 0.32),
    "board-with-leads": (board_with_leads, 0.07, 0.42),
    "flat-panel": (flat_panel, 0.20, 0.42),
    "unlocked-clocks": (unlocked_clocks, 0.12, 0.38),
    "tower": (tower, 0.18, 0.42),
    "supply-loops": (supply_loops, 0.08, 0.30),
    "ribbon": (ribbon, 0.10, 0.40),
    "patch": (patch, 0.05, 0.25),
    "unlocked-supplies": (unlocked_supplies, 0.12, 0.40),
    "corner-source": (corner_source, 0.22, 0.42),
}
UPRIGHT = {"flat-panel", "tower"}  # the others may lie on any side
