from pathlib import Path
from typing import Annotated

import typer

from labtem.cli.common import BenchFile, Faults, Json, SequenceFile, TimeScale, World
from labtem.errors import InputError
from labtem.workflow.endings import describe


def run(
    sequence: SequenceFile,
    bench: BenchFile = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Use simulated instruments.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="RUN", help="A new folder for the run.")
    ] = None,
    as_json: Json = False,
    simulate_bench: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Simulate this bench instead of the shipped one."),
    ] = None,
    world: World = None,
    faults: Faults = None,
    time_scale: TimeScale = None,
    history: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The self-check's history.")
    ] = None,
    baseline: Annotated[
        bool, typer.Option("--baseline", help="Make this self-check part of the reference.")
    ] = False,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who made the baseline.")] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why the baseline was made.")
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the verdict as JUnit XML.")
    ] = None,
    on_failure: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="Run this on any exit code but 0.")
    ] = None,
) -> int:
    """Measure a sequence, store the readings, and write the report."""
    from labtem.cli.alerts import Alerts
    from labtem.cli.show import show_outcome
    from labtem.cli.terminal import Terminal
    from labtem.runner.signals import Signals
    from labtem.workflow.measuring import run_sequence

    alerts = Alerts(sequence.stem, junit, on_failure)
    simulate = simulate or bool(simulate_bench)
    terminal = Terminal()
    try:
        if bench and simulate:
            raise InputError(
                "give --bench or --simulate, not both; --simulate-bench FILE simulates a "
                "bench of your own"
            )
        with Signals(), terminal:
            outcome = run_sequence(
                sequence, bench=bench or simulate_bench, simulate=simulate, out=out, world=world,
                faults=faults or (), time_scale=time_scale, history=history, baseline=baseline,
                by=by, reason=reason, operator=terminal.operator, display=terminal,
            )  # fmt: skip
    except (Exception, KeyboardInterrupt) as error:
        alerts.of_error(*describe(error), simulate or terminal.simulated)
        raise
    alerts.of_outcome(outcome)
    return show_outcome(
        outcome, as_json, written=True, **({} if out else {"run": str(outcome.folder)})
    )
