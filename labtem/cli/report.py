from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import RunFolder


def report(
    run: RunFolder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default RUN/report.html.")
    ] = None,
) -> int:
    """Write a run's HTML report again."""
    from labtem.cli.show import say
    from labtem.workflow.outputs import page_path, write_report
    from labtem.workflow.runs import analyse_run

    outcome = analyse_run(run)
    path = page_path(out or outcome.folder or run, "report.html")
    write_report(outcome, path)
    say(f"{outcome.mark} Report: {path}".lstrip())
    return 0
