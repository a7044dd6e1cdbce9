from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import Json


def compare(
    a: Annotated[
        Path, typer.Argument(metavar="A", help="Before: a run, or a folder of `analyse --out`.")
    ],
    b: Annotated[Path, typer.Argument(metavar="B", help="After.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the page and the result here.")
    ] = None,
    as_json: Json = False,
) -> int:
    """Show what changed between two spectra. It gives no verdict."""
    from labtem.cli.show import print_json, say, show_sections, show_warnings
    from labtem.workflow import compare_page, comparing

    compared = comparing.compare(a, b, out=out)
    if as_json:
        print_json(compared.data)
        return 0
    page = compare_page.compare_page(compared)
    say(f"{page.mark} {page.title}".strip(), "bold")
    for letter, side in compared.sides.items():
        say(f"{letter}: {side.name} {side.mark}".strip())
    show_sections(page.sections)
    say()
    show_warnings(compare_page.other_warnings(compared))
    if compared.differences:
        show_warnings([f"A and B were not measured alike: {', '.join(compared.differences)}."])
    say(compare_page.summary(compared), "bold")
    if out:
        say(f"Page: {out / comparing.PAGE_NAME}")
    return 0
