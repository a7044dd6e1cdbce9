from pathlib import Path
from typing import Annotated, Any

import typer

from labtem.cli.common import Json
from labtem.errors import InputError


def _metres(text: str) -> Any:
    return typer.Option(metavar="M", help=text)


def cell(
    width: Annotated[str | None, _metres("Inside, from wall to wall.")] = None,
    height: Annotated[str | None, _metres("Inside, from floor to roof.")] = None,
    septum_width: Annotated[str | None, _metres("From edge to edge.")] = None,
    septum_height: Annotated[str | None, _metres("Above the floor; by default half-way.")] = None,
    at: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="X Y", help="From the centre, and above the floor."),
    ] = None,
    body_length: Annotated[str | None, _metres("Of a two-port cell, for its resonances.")] = None,
    taper_length: Annotated[str | None, _metres("Both tapers together.")] = None,
    given_at: Annotated[
        str | None, _metres("GTEM: how far from the apex the dimensions hold.")
    ] = None,
    from_apex: Annotated[
        str | None, _metres("GTEM: how far from the apex the test point is.")
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the geometry from a bench file.")
    ] = None,
    impedance: Annotated[
        float, typer.Option(metavar="OHM", help="Find the septum width for this.")
    ] = 50.0,
    box: Annotated[
        tuple[str, str, str] | None,
        typer.Option(metavar="W H BOTTOM", help="A conducting box under the septum."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the field and the band: .png, .svg or .pdf."),
    ] = None,
    as_json: Json = False,
) -> int:
    """Work out a cell's impedance, field factor and usable band."""
    from labtem.cell import Box
    from labtem.cli.show import print_json, say, show_sections, show_warnings
    from labtem.formats import quantities as q
    from labtem.formats.writers import write_bytes
    from labtem.report.cell import cell_plot, cell_sections
    from labtem.workflow.cell import describe_cell, read_cell

    def metres(**given: str | None) -> dict[str, float]:
        found = {
            name: q.parse_flag(f"--{name.replace('_', '-')}", text, q.LENGTH, "m")
            for name, text in given.items()
        }
        return {name: value for name, value in found.items() if value is not None}

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("--plot must end in .png, .svg or .pdf")
    geometry = metres(
        width=width, height=height, septum_width=septum_width, septum_height=septum_height,
        body_length=body_length, taper_length=taper_length, given_at=given_at,
    )  # fmt: skip
    point = metres(from_apex=from_apex) | {
        axis: metres(at=text)["at"] for axis, text in zip("xy", at or (), strict=False)
    }
    known = read_cell(bench, geometry, point)
    data = describe_cell(
        known, impedance, Box(*(metres(box=side)["box"] for side in box)) if box else None
    )
    if plot and known.field:
        from labtem.report.drawing import picture

        write_bytes(plot, picture(cell_plot(known.field, data), plot.suffix.lower()[1:]))
    if as_json:
        print_json(data)
        return 0
    show_sections(cell_sections(data))
    show_warnings(data["warnings"])
    if plot:
        say(f"\nPlot: {plot}")
    return 0
