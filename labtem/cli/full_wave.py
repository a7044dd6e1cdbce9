"""The part of `labtem cell` that --full-wave adds: its flags as bench keys, and its progress."""

from pathlib import Path
from typing import Any

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from labtem.cli.show import console, say
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.formats import quantities as q
from labtem.workflow.full_wave import Kept, solved
from labtem.workflow.full_wave_study import study_of


def _length(flag: str, text: str) -> str:
    return f"{q.parse_flag(f'--{flag}', text, q.LENGTH, 'm')!r} m"


def _layer(text: str) -> dict[str, Any]:
    if len(parts := text.split(":")) not in (2, 3):
        raise InputError(f"--absorber takes THICKNESS:S/M[:PERMITTIVITY], as 0.1:0.03, not {text}")
    return {
        "thickness": _length("absorber", parts[0]),
        "conductivity": parts[1],
        "permittivity": q.parse_flag("--absorber", [*parts, "1"][2], q.NUMBER),
    }


def bench_keys(flags: dict[str, Any], box: tuple[str, str, str] | None) -> dict[str, Any]:
    """[cell.full_wave], from those of its flags that were given."""
    keys = dict(flags)
    for name in keys.keys() & {"length", "resistor_length", "clearance", "box_length"}:
        keys[name] = _length(name.replace("_", "-"), keys[name])
    if "band" in keys:
        keys["band"] = [f"{q.parse_flag('--band', end, q.FREQUENCY)!r} Hz" for end in keys["band"]]
    if "volume" in keys:
        keys["volume"] = [_length("volume", side) for side in keys["volume"]]
    if "absorber" in keys:
        keys["absorber"] = [*map(_layer, keys["absorber"])]
    if bool(box) != ("box_length" in keys):
        raise InputError("the full-wave model needs --box and --box-length together")
    if box:
        sides = zip(("width", "height", "bottom"), box, strict=True)
        keys["box"] = {name: _length("box", side) for name, side in sides}
        keys["box"]["length"] = keys.pop("box_length")
    return keys


def solve_in_view(cell: Cell, path: Path | None) -> Kept:
    """Progress goes to standard error: a bar at a terminal, and a line a stage in a log."""
    screen, stages = console(stderr=True), set()
    parts = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*parts, console=screen, transient=True)
    task = bar.add_task("", total=1)

    def progress(doing: str, share: float) -> None:
        if screen.is_terminal:
            bar.start()
            bar.update(task, description=doing, completed=share, refresh=True)
        elif doing not in stages:
            say(f"{doing} ({share:.0%})", stderr=True)
        stages.add(doing)

    try:
        return solved(study_of(cell), path, progress)
    finally:
        if screen.is_terminal:
            bar.stop()
