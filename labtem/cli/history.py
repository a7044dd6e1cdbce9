from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import Json
from labtem.errors import InputError


def history(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="The same as --history.")
    ] = None,
    history: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default ./self-check-history.")
    ] = None,
    last: Annotated[int, typer.Option(metavar="N", min=1, help="How many nights to list.")] = 14,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default DIR/history.html.")
    ] = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="First enter the run folders under DIR again.")
    ] = False,
    runs: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Also enter the runs under this folder."),
    ] = None,
    as_json: Json = False,
) -> int:
    """List the recent self-checks, and write a page of their charts."""
    from labtem.procedures.registry import preconditions

    if "self-check" not in preconditions():
        raise InputError("the procedure 'self-check' is not installed")

    from labtem.cli.show import print_json, say, show_sections
    from labtem.procedures.self_check.history import DEFAULT_FOLDER, History
    from labtem.procedures.self_check.history_page import history_page
    from labtem.report.html import write_page
    from labtem.workflow.outputs import page_path

    kept = History(folder or history or DEFAULT_FOLDER)
    if rebuild or runs:
        from labtem.procedures.self_check import rebuilding

        count, notes = rebuilding.rebuild(kept, runs or ())
        say("\n".join([*notes, f"Entered {count} runs."]), stderr=True)
    if not (entries := kept.entries()):
        raise InputError(
            f"{kept.folder} holds no self-check; name another folder, or --rebuild it from its runs"
        )
    page, path = history_page(entries, last), page_path(out or kept.folder, "history.html")
    write_page(path, page)
    if as_json:
        shown = ("reasons", "cause", "baseline", "run")
        listed = [
            {"at": e.at, "bench": e.bench, "simulated": e.simulated, "verdict": e.verdict}
            | {key: e.detail.get(key) for key in shown}
            for e in entries[-last:]
        ]
        print_json({"nights": listed, "page": str(path)})
    else:
        show_sections(page.sections)
        say(f"\nCharts: {path}")
    return 0
