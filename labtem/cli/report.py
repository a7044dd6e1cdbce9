from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import RunFolder


def report(
    run: RunFolder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default RUN/report.html, or .pdf.")
    ] = None,
    pdf: Annotated[bool, typer.Option("--pdf", help="Write a PDF, to issue.")] = False,
    details: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Customer, report number, photos and the like. By default RUN/details.toml.",
        ),
    ] = None,
) -> int:
    """Write a run's report again, as HTML or PDF."""
    from labtem.cli.show import say, show_warnings
    from labtem.workflow.issuing import report_run

    written = report_run(run, pdf=pdf, out=out, details=details)
    show_warnings(written.warnings)
    say(f"{written.mark} Report: {written.path}".lstrip())
    return 0
