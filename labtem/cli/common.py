"""Options that several commands have, and the one place where errors become exit codes."""

import functools
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from labtem.errors import LabtemError

DEFECT = 70  # not 1, which would read as a failed verdict

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="The run's folder.")]
SequenceFile = Annotated[Path, typer.Argument(metavar="SEQUENCE", help="What to measure.")]
BenchFile = Annotated[Path | None, typer.Option(metavar="FILE", help="The bench file.")]
World = Annotated[Path | None, typer.Option(metavar="FILE", help="The simulated EUT and cell.")]
Faults = Annotated[
    list[str] | None,
    typer.Option("--fault", metavar="NAME[=VALUE]", help="A simulated fault; may be repeated."),
]
TimeScale = Annotated[
    float | None,
    typer.Option(metavar="X", help="Simulated waits: 0 (default) never waits, 1 is real time."),
]


def describe(error: BaseException) -> tuple[int, str]:
    """The exit code and the message."""
    if isinstance(error, LabtemError):
        code, text = error.exit_code, str(error)
    elif isinstance(error, KeyboardInterrupt):
        code, text = 130, str(error) or "interrupted"
    elif isinstance(error, OSError) and error.filename:
        code, text = 2, f"cannot use {error.filename}: {error.strerror}"
    else:
        code, text = DEFECT, _defect(error)
    return code, "\n".join([text, *getattr(error, "__notes__", ())])


def _defect(error: BaseException) -> str:
    from labtem.procedures.registry import outside_modules_in_use

    if outside := ", ".join(outside_modules_in_use):
        return f"a defect in {outside}, or else in labtem: {error!r}. LABTEM_DEBUG=1 shows where"
    return f"a defect in labtem: {error!r}. Please report it; LABTEM_DEBUG=1 shows where"


def guarded(command: Callable[..., int]) -> Callable[..., None]:
    @functools.wraps(command)
    def call(**options: Any) -> None:
        try:
            code = command(**options)
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("LABTEM_DEBUG"):
                raise
            from labtem.formats.text import printable

            code, message = describe(error)
            with suppress(OSError):  # the terminal may have gone
                print(f"labtem: {printable(message)}", file=sys.stderr)
                if options.get("as_json"):
                    print(json.dumps({"error": message, "exit_code": code}))
        raise typer.Exit(code)

    return call
