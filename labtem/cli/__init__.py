"""The `labtem` command. Each module imports what is heavy inside its function, to start quickly."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Annotated

import typer

from labtem import __version__
from labtem.cli import (
    analyse,
    cell,
    check,
    compare,
    doctor,
    export,
    history,
    init,
    report,
    resume,
    run,
    set_aside,
    sim,
    ui,
)
from labtem.cli.common import guarded
from labtem.cli.help import Command, Group

app = typer.Typer(
    cls=Group,
    rich_markup_mode=None,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 done or passed, 1 failed, 2 bad input, 3 bench fault, 4 inconclusive, "
    "130 interrupted. After 3 or 130, `labtem resume` goes on.",
)
for command in (
    init.init, check.check, doctor.doctor, run.run, resume.resume, set_aside.set_aside,
    analyse.analyse, compare.compare, report.report, export.export, history.history, cell.cell,
    sim.sim, ui.ui,
):  # fmt: skip
    app.command(cls=Command)(guarded(command))


def _version(wanted: bool) -> None:
    if wanted:
        print(f"labtem {__version__}")
        raise typer.Exit


@app.callback()
def _labtem(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Measure emissions and make known fields in TEM and GTEM cells."""


@cache
def _program() -> Callable[..., object]:
    """Typer would build every command anew for each call of `main`."""
    return typer.main.get_command(app)


def main(arguments: list[str] | None = None) -> int:
    # The matrices are small, so more threads only add start-up time and contention.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # spares a last collection over all that was imported
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows code page has no √
    try:
        _program()(arguments, prog_name="labtem")
    except SystemExit as end:
        return int(end.code or 0)
    return 0
