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

from labtem.workflow.endings import describe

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


def for_terminal(text: str, stderr: bool = True) -> str:
    """Broken to the terminal's width. A pipe or a log gets whole lines, which can be searched."""
    stream = sys.stderr if stderr else sys.stdout
    try:
        width = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError, AttributeError):
        return text
    from labtem.cli.wrapping import wrapped

    stated = os.environ.get("COLUMNS", "")
    return wrapped(text, (int(stated) if stated.isdecimal() else width) or 80)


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
                print(for_terminal(f"labtem: {printable(message)}"), file=sys.stderr)
                if options.get("as_json"):
                    print(json.dumps({"error": message, "exit_code": code}))
        raise typer.Exit(code)

    return call
