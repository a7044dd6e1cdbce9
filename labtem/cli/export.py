from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import RunFolder


def export(
    run: RunFolder,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default RUN/export.")] = None,
) -> int:
    """Write a run's readings and results as CSV and JSON."""
    from labtem.cli.show import say
    from labtem.workflow.exporting import export_run

    outcome = export_run(run, out)
    say(f"{outcome.mark} Exported to {outcome.folder}".lstrip())
    return 0
