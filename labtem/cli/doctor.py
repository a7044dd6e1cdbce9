from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import BenchFile, Json
from labtem.errors import BenchFault, InputError


def doctor(
    file: Annotated[
        Path | None, typer.Argument(metavar="[BENCH]", help="The same as --bench.")
    ] = None,
    bench: BenchFile = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Examine the bench's simulated twin.")
    ] = False,
    as_json: Json = False,
) -> int:
    """Connect to each instrument of a bench, and say what to fix."""
    from labtem.cli.show import print_json, say
    from labtem.workflow.doctor import examine_file

    if not (file or bench or simulate):
        raise InputError("give --bench FILE, or --simulate")
    found = examine_file(file or bench, simulate)
    well = all(one["ok"] for one in found)
    if as_json:
        print_json({"ok": well, "instruments": found})
    else:
        for one in found:
            say(
                f"{'ok' if one['ok'] else 'FAULT':5} {one['role']} at {one['address']}",
                "green" if one["ok"] else "bold red",
            )
            for line in filter(
                None, (one[part] for part in ("identity", "finding", "fix", "calibration"))
            ):
                say(f"      {line}")
        if not found:
            say("The bench file lists no instruments.")
    return 0 if well else BenchFault.exit_code
