"""What the operator is told where a waveguide, a horn or an antenna makes the field."""

from dataclasses import replace

from labtem.config.bench import Bench
from labtem.runner.steps import Step


def at_source(step: Step, bench: Bench) -> Step:
    """In a cell the step stays as it is."""
    if not (source := bench.source):
        return step
    setup = {"source": source.instruction(step.subject)} | step.setup
    return replace(step, setup=setup, facing=source.facing)
