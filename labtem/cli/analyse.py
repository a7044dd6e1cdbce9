from pathlib import Path
from typing import Annotated, Any

import typer

from labtem.cli.common import Json
from labtem.errors import InputError


def analyse(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="RUN | FILE...", help="A run, one readings table, or one export a position."
        ),
    ],
    scheme: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Such as iec-3 or gtem-6; tem-6 needs both ports."),
    ] = None,
    e0: Annotated[
        str | None, typer.Option("--e0", metavar="VALUE", help="The cell's field factor in √Ω/m.")
    ] = None,
    distance: Annotated[
        str | None,
        typer.Option(metavar="M", help="To the antenna; by default the limit's, or 10 m."),
    ] = None,
    limit: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Such as cispr32-b, fcc-b, or your own table. One in dBµV at the port needs no "
            "--scheme or --e0.",
        ),
    ] = None,
    bench: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Gives e0, corrections and the uncertainty budget."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report and the result here.")
    ] = None,
    as_json: Json = False,
    sequence: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Gives the scheme, EUT, site and limit.")
    ] = None,
    ambient: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="An export taken with the EUT off.")
    ] = None,
    trace: Annotated[
        str | None,
        typer.Option(metavar="WHICH", help="A trace's number or detector, or an S-parameter."),
    ] = None,
    frequency_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Where the exports do not say.")
    ] = None,
    level_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Where the exports do not say.")
    ] = None,
    drive: Annotated[
        str | None, typer.Option(metavar="DBM", help="The level behind Touchstone ratios.")
    ] = None,
    e0_x: Annotated[
        str | None, typer.Option("--e0-x", metavar="VALUE", help="The x part of e0, off centre.")
    ] = None,
    tilt: Annotated[
        str | None, typer.Option(metavar="DEG", help="The first tilt angle; by default 45.")
    ] = None,
    eut_size: Annotated[
        tuple[str, str, str] | None,
        typer.Option(metavar="W H D", help="In metres; the site's field is then predicted."),
    ] = None,
    field: Annotated[
        str | None,
        typer.Option(metavar="WHICH", help="What the limit judges: standard, predicted, moments."),
    ] = None,
) -> int:
    """Analyse a run again, or files saved by hand."""
    from labtem import workflow
    from labtem.cli.show import show_outcome
    from labtem.formats import quantities as q
    from labtem.store.run import FILE_NAME

    distance_m = q.parse_flag("--distance", distance, q.LENGTH, "m")
    x, y = q.parse_flag("--e0-x", e0_x, q.E0), q.parse_flag("--e0", e0, q.E0)
    if x is not None and y is None:
        raise InputError("--e0-x needs --e0, the y part")
    for_files: dict[str, Any] = {
        "scheme": scheme,
        "sequence": sequence,
        "trace": trace,
        "frequency_unit": frequency_unit,
        "level_unit": level_unit,
        "drive_dbm": q.parse_flag("--drive", drive, q.LEVEL, "dBm"),
        "tilt_deg": q.parse_flag("--tilt", tilt, q.ANGLE),
    }
    for_both: dict[str, Any] = {
        "e0": y if x is None else (x, y),
        "bench": bench,
        "limit": limit,
        "distance_m": distance_m,
        "out": out,
        "eut_size_m": eut_size and [q.parse_flag("--eut-size", s, q.LENGTH, "m") for s in eut_size],
        "field": field,
    }
    if missing := [source for source in sources if not source.exists()]:
        raise InputError(f"{missing[0]} does not exist")
    if len(sources) == 1 and (sources[0].is_dir() or sources[0].name == FILE_NAME):
        if ambient or any(value is not None for value in for_files.values()):
            raise InputError(
                "a run takes only --bench, --e0, --limit, --field, --distance, --eut-size and --out"
            )
        outcome = workflow.analyse_run(sources[0], **for_both)
    else:
        outcome = workflow.analyse_files(sources, ambient=ambient or (), **for_both, **for_files)
    return show_outcome(outcome, as_json, written=bool(out))
