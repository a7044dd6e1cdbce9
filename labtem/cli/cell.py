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
    full_wave: Annotated[
        bool, typer.Option("--full-wave", help="Solve the whole cell; the rest are for this.")
    ] = False,
    solution: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the solution here, or reuse it.")
    ] = None,
    band: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="FROM TO", help="As 1MHz 1GHz; default: to 3 × the first cutoff."),
    ] = None,
    volume: Annotated[
        tuple[str, str, str] | None, typer.Option(metavar="W H L", help="The test volume.")
    ] = None,
    order: Annotated[
        int | None, typer.Option(metavar="N", help="Of the elements: 2 (quick), 3 (default) or 4.")
    ] = None,
    box_length: Annotated[str | None, _metres("Along the cell.")] = None,
    length: Annotated[str | None, _metres("GTEM: from the apex to the back wall.")] = None,
    resistance: Annotated[
        str | None, typer.Option(metavar="OHM", help="GTEM: of all the resistors; by default 50.")
    ] = None,
    resistor_length: Annotated[str | None, _metres("GTEM: from the septum to that wall.")] = None,
    absorber: Annotated[
        list[str] | None,
        typer.Option(metavar="M:S/M[:ER]", help="GTEM: a layer; repeat, from the wall outward."),
    ] = None,
    clearance: Annotated[str | None, _metres("GTEM: from the resistors to the absorber.")] = None,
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
    flags = {
        "band": band, "volume": volume, "order": order, "box_length": box_length, "length": length,
        "resistance": resistance, "resistor_length": resistor_length, "absorber": absorber or None,
        "clearance": clearance,
    }  # fmt: skip
    flags = {name: value for name, value in flags.items() if value is not None}
    kept = None
    if full_wave:
        from labtem.cli.full_wave import bench_keys, solve_in_view

        known = read_cell(bench, geometry, point, bench_keys(flags, box))
        kept = solve_in_view(known, solution)
    elif flags or solution:
        raise InputError(f"--{next(iter(flags), 'solution').replace('_', '-')} needs --full-wave")
    else:
        known = read_cell(bench, geometry, point)
    data = describe_cell(
        known, impedance, Box(*(metres(box=side)["box"] for side in box)) if box else None
    )
    sections = cell_sections(data)
    if kept:
        from labtem.report.full_wave import full_wave_plot, full_wave_sections
        from labtem.workflow.full_wave import with_solution

        data = with_solution(data, kept)
        sections = [*cell_sections(data), *full_wave_sections(data)]
    if plot and known.field:
        from labtem.report.drawing import picture

        drawn = full_wave_plot(kept.solution) if kept else cell_plot(known.field, data)
        write_bytes(plot, picture(drawn, plot.suffix.lower()[1:]))
    if as_json:
        print_json(data)
        return 0
    show_sections(sections)
    show_warnings(data["warnings"])
    if plot:
        say(f"\nPlot: {plot}")
    return 0
