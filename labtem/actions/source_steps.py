"""What the operator is told where a waveguide, a horn or an antenna makes the field."""

from dataclasses import replace

from labtem.config.bench import Bench
from labtem.runner.steps import Step


def at_source(step: Step, bench: Bench, subject: str | None) -> Step:
    """`subject` is what must be in the field, "probe" or "EUT". In a cell nothing is added."""
    if not (source := bench.source):
        return step
    setup = {"source": source.preparation}
    if subject:
        setup["spot"] = source.instruction(subject)
    enclosure = "room" if source.radiates else source.noun
    return replace(step, setup=setup | step.setup, facing=source.facing, enclosure=enclosure)
