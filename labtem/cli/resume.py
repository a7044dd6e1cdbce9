from typing import Annotated

import typer

from labtem.cli.common import BenchFile, Json, RunFolder


def resume(
    run: RunFolder,
    bench: BenchFile = None,
    accept_changes: Annotated[
        bool,
        typer.Option(
            "--accept-changes",
            help="Go on although the bench, an instrument or the phase reference has changed.",
        ),
    ] = False,
    as_json: Json = False,
) -> int:
    """Finish a run by taking only its missing readings."""
    from labtem.cli.show import show_outcome
    from labtem.cli.terminal import Terminal
    from labtem.runner.signals import Signals
    from labtem.workflow.measuring import resume_run

    with Signals(), Terminal() as terminal:
        outcome = resume_run(
            run,
            bench=bench,
            accept_changes=accept_changes,
            operator=terminal.operator,
            display=terminal,
        )
    return show_outcome(outcome, as_json, written=True)
