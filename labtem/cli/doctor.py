from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtem.cli.common import BenchFile, Json
from labtem.errors import BenchFault, InputError

if TYPE_CHECKING:
    from labtem.workflow.doctor import Diagnosis
    from labtem.workflow.examining import Examination


def doctor(
    file: Annotated[
        Path | None, typer.Argument(metavar="[BENCH]", help="The same as --bench.")
    ] = None,
    bench: BenchFile = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Examine the bench's simulated twin.")
    ] = False,
    sequence: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plan this against the models found.")
    ] = None,
    exercise: Annotated[
        bool,
        typer.Option(
            "--exercise",
            help="Try each driver's commands with RF off, and write a transcript. This changes "
            "the instruments' settings.",
        ),
    ] = False,
    move: Annotated[
        bool, typer.Option("--move", help="With --exercise: home, and move each axis 5° and back.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --exercise: the transcript's name.")
    ] = None,
    as_json: Json = False,
) -> int:
    """Check what a run will need of a bench, and say what to fix."""
    from labtem.cli.show import print_json
    from labtem.cli.terminal import Terminal
    from labtem.workflow.doctor import Exercise, diagnose

    if not (file or bench or simulate):
        raise InputError("give --bench FILE, or --simulate")
    if (move or out) and not exercise:
        raise InputError("--move and --out are for --exercise")
    wanted = Exercise(out, move, Terminal().operator) if exercise else None
    found = diagnose(file or bench, simulate, sequence, wanted)
    if as_json:
        print_json({"ok": found.instruments_ok and not found.problems, **asdict(found)})
    else:
        _show(found, sequence)
    if not found.instruments_ok:
        return BenchFault.exit_code
    return InputError.exit_code if found.problems else 0


def _show(found: "Diagnosis", sequence: Path | None) -> None:
    from labtem.cli.show import say, show_warnings

    for one in found.instruments:
        _heading(one.ok, f"{one.role} at {one.address}")
        for line in filter(None, _lines(one)):
            say(f"      {line}")
    if not found.instruments:
        say("The bench file lists no instruments.")
    for problem in found.problems:
        _heading(False, problem)
    if sequence and found.instruments_ok and not found.problems:
        _heading(True, f"{sequence} suits these instruments")
    show_warnings(found.warnings)
    if found.transcript:
        say(f"\nTranscript: {found.transcript}")
        say("It holds serial numbers and settings, and no addresses. Please send it to us.")


def _heading(ok: bool, text: str) -> None:
    from labtem.cli.show import say

    say(f"{'ok' if ok else 'FAULT':5} {text}", "green" if ok else "bold red")


def _lines(one: "Examination") -> list[str | None]:
    lines = [one.identity, one.model, one.finding, one.fix, one.calibration]
    settled = [f"{name} = {text}" for name, text in one.state.items() if name not in one.leftovers]
    if settled:
        lines.append(f"Found: {'; '.join(settled)}")
    if one.leftovers:
        left = [f"{name} = {one.state.get(name, '?')}" for name in one.leftovers]
        lines.append(f"A run will put right: {'; '.join(left)}")
    for name, angle_deg in one.angles_deg.items():
        if angle_deg is not None:
            lines.append(f"The {name} stands at {angle_deg:g}°.")
    lines += [f"Warning: {caution}" for caution in one.cautions]
    if passed := [trial["name"] for trial in one.trials if trial["outcome"] == "ok"]:
        lines.append(f"Worked: {'; '.join(passed)}")
    for trial in one.trials:
        if trial["outcome"] != "ok":
            lines.append(f"{trial['outcome'].capitalize()}: {trial['name']}: {trial['detail']}")
    return lines
