from typing import Annotated

import typer

from labtem.cli.common import Json, RunFolder


def set_aside(
    run: RunFolder,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why; the report prints it.")],
    reading: Annotated[
        list[int] | None, typer.Option(metavar="N", help="A reading's number; may be repeated.")
    ] = None,
    position: Annotated[
        list[int] | None, typer.Option(metavar="N", help="All the readings of a position.")
    ] = None,
    as_json: Json = False,
) -> int:
    """Set readings aside, so that `resume` takes them again."""
    from labtem.cli.show import show_outcome
    from labtem.workflow import setting_aside

    outcome = setting_aside.set_aside(run, reading or (), position or (), reason)
    return show_outcome(outcome, as_json, written=True)
