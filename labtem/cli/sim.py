import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import Faults, Json, TimeScale, World


def sim(
    sequence: Annotated[
        Path | None,
        typer.Argument(metavar="[SEQUENCE]", help="Serve this sequence's bench and world."),
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The bench to simulate.")
    ] = None,
    world: World = None,
    faults: Faults = None,
    time_scale: TimeScale = None,
    write_bench: Annotated[
        Path, typer.Option(metavar="FILE", help="The bench file to write, with the addresses.")
    ] = Path("simulated-bench.toml"),
    as_json: Json = False,
    practice: Annotated[
        bool, typer.Option("--practice", help="Leave a run's prompts to you, as at a real bench.")
    ] = False,
) -> int:
    """Serve simulated instruments on this computer until Ctrl-C."""
    from labtem.cli.show import print_json, say
    from labtem.runner.signals import Signals
    from labtem.workflow.simulating import serving

    with (
        suppress(KeyboardInterrupt),
        Signals(may_suspend=True),
        serving(
            sequence, bench, world, faults or (), time_scale or 0, write_bench, practice,
            warn=lambda text: say(f"A twin dropped its link: {text}", "yellow", stderr=True),
        ) as addresses,
    ):  # fmt: skip
        if as_json:
            print_json({"bench": str(write_bench), "addresses": addresses})
        else:
            for role, address in addresses.items():
                say(f"{role:12}{address}")
            say(
                "\nServing until Ctrl-C. In another terminal: labtem run "
                f"{sequence or 'SEQUENCE'} --bench {write_bench}"
            )
        while True:
            time.sleep(1)
    return 0
