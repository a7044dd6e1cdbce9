from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import BenchFile, Json, SequenceFile
from labtem.errors import InputError


def check(
    sequence: SequenceFile,
    bench: BenchFile = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Use the simulated bench (default).")
    ] = False,
    sheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a printable HTML placement sheet.")
    ] = None,
    as_json: Json = False,
) -> int:
    """Validate, list the steps and estimate the time. Touches no instrument."""
    from labtem.cli.show import print_json, say, show_table, show_warnings
    from labtem.report.model import Table
    from labtem.units import duration
    from labtem.workflow.checking import check_job
    from labtem.workflow.job import Job
    from labtem.workflow.outputs import page_path

    if bench and simulate:
        raise InputError("give --bench or --simulate, not both")
    sheet = sheet and page_path(sheet, "placements.html")
    plan = check_job(Job.read(sequence, bench), sheet)
    if as_json:
        print_json(plan)
        return 0
    rows = [
        [
            f"{step['stage']} {step['position'] or ''}",
            " ".join(step["instructions"]),
            ", ".join(f"{name} {angle:g}°" for name, angle in step["angles_deg"].items()),
            str(step["readings"]),
        ]
        for step in plan["steps"]
    ]
    say(
        f"{sequence} is valid on {'bench' if bench else 'the simulated bench'} "
        f"'{plan['bench']}'.\n",
        "bold",
    )
    show_table(
        Table(["Step", "By hand", "Motors", "Readings"], rows, numeric_from=3), most_rows=None
    )
    hands = f"{plan['placements']} hand placements" if plan["placements"] else "no hand placement"
    say(f"\n{plan['readings']} readings and {hands}: about {duration(plan['seconds'])}.")
    if plan["most_placements"] > plan["placements"]:
        say(f"With final readings it takes {plan['most_placements']} hand placements in all.")
    say("It needs an operator." if plan["needs_operator"] else "It can run unattended.")
    for text in plan["information"]:
        say(text)
    show_warnings(plan["warnings"])
    if sheet:
        say(f"Placement sheet: {sheet}")
    return 0
