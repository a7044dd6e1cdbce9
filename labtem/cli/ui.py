from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated

import typer

from labtem.cli.common import BenchFile, World

# Named and not imported, as an entry point is: the two faces share nothing but this call.
_SERVE = "labtem.ui.server:serve"


def ui(
    bench: BenchFile = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Use simulated instruments.")
    ] = False,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, but do not open it.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the address as one line of JSON.")
    ] = False,
    host: Annotated[
        str, typer.Option(metavar="NAME", help="This computer's name or address, for a tablet.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any.")] = 0,
    world: World = None,
    time_scale: Annotated[
        float | None,
        typer.Option(metavar="X", help="Simulated waits: 0 (default) never waits, 1 is real time."),
    ] = None,
) -> int:
    """Serve the operator's page, for the files in this folder, until Ctrl-C."""
    import json
    import webbrowser

    def announce(url: str) -> None:
        told = f"The page is at {url}\nWhoever has that address can turn RF on. Ctrl-C ends it."
        print(json.dumps({"url": url}) if as_json else told, flush=True)
        if not no_browser:
            webbrowser.open(url)

    resolve_name(_SERVE)(
        Path.cwd(), announce, host=host, port=port, bench=bench, simulate=simulate, world=world,
        time_scale=time_scale,
    )  # fmt: skip
    return 0
