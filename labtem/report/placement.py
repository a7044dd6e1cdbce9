"""A printable sheet with a picture of the EUT for every hand placement."""

from functools import partial
from typing import Any

import numpy as np

from labtem.analysis.rotations import FACES, X, Y, rotation
from labtem.report.model import Page, Plot, Section
from labtem.runner.positioning import Placement
from labtem.runner.steps import Step
from labtem.units import Array

_SHADES = {"top": "#fde3c8", "front": "#d3e3f3", "right": "#d5eedd"}
# Looking from the port, from above and a little from the right.
_VIEW = rotation(X, 28) @ rotation(Y, -14)


def placement_page(steps: list[Step], title: str, size_m: tuple[float, ...] | None) -> Page:
    placed: list[tuple[Placement, Step, dict[int, None]]] = []
    for step in steps:
        if step.pose and (placement := step.pose.placement):
            if not placed or placed[-1][0] != placement:
                placed.append((placement, step, {}))
            placed[-1][2][step.key.position] = None
    # A thin EUT is drawn thicker, so that every face has room for its name.
    half = np.maximum(np.divide(size_m, max(size_m)), 0.55) if size_m else np.array([1, 0.6, 0.8])
    sections = []
    for count, (placement, step, positions) in enumerate(placed, 1):
        noun = "positions" if len(positions) > 1 else "position"
        served = f"{noun} {', '.join(map(str, positions))}"
        draw = partial(_draw, placement.rotation(), half, step.facing)
        plot = Plot(f"Seen from the {step.facing}.", draw, (4, 2))
        sections.append(
            Section(f"☐ Placement {count}: {served}", [step.instructions["placement"], plot])
        )
    note = "Place with every motor at zero. Left and right are as seen when facing the EUT's front."
    return Page(
        f"Placements: {title}", sections, note if placed else "No hand placement is needed."
    )


def _draw(turned: Array, half: Array, facing: str, figure: Any) -> None:
    axes = figure.subplots()

    def flat(points: Any) -> Array:
        return (np.asarray(points, float) @ _VIEW.T)[..., :2]

    floor = -np.abs(turned[1]) @ half
    axes.fill(
        *flat([(x, floor, z) for x, z in ((-2, -1.6), (2, -1.6), (2, 1.6), (-2, 1.6))]).T,
        color="#eceef1",
    )
    for name, normal in FACES.items():
        if (_VIEW @ turned @ normal)[2] > 0.05:
            u, v = np.roll(normal, 1), np.roll(normal, 2)
            corners = (
                np.array([normal + u + v, normal + u - v, normal - u - v, normal - u + v]) * half
            )
            shade = next(colour for face, colour in _SHADES.items() if FACES[face] @ normal)
            axes.fill(*flat(corners @ turned.T).T, facecolor=shade, edgecolor="k")
            axes.text(
                *flat(turned @ (normal * half)),
                name.upper(),
                ha="center",
                va="center",
                size=8,
                weight="bold",
            )
    start, end = flat([(0, floor, 1.3), (0, floor, 3)])
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "linewidth": 2})
    axes.text(*end, f"to the {facing} ", ha="right", va="center")
    axes.set(aspect="equal", xlim=(-3.4, 3.4), ylim=(floor - 1.6, 0.5 - floor))
    axes.axis("off")
