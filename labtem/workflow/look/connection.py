"""Takes hold of the bench for a look, just as a run does."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labtem.runner.operator import Display, RfState
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.facts import Conditions, Facts, Simulation
from labtem.store.run import Run
from labtem.workflow.acquisition import Acquisition
from labtem.workflow.job import Job
from labtem.workflow.look.setup import LookSource
from labtem.workflow.measuring import refuse_simulated_tables
from labtem_drivers import Capabilities


@dataclass(frozen=True)
class Connection:
    """What a run would have kept of the sitting."""

    facts: tuple[Facts, ...] = ()
    events: tuple[tuple[str, Any], ...] = ()
    identities: dict[str, str] = field(default_factory=dict)
    models: dict[str, Capabilities] = field(default_factory=dict)
    simulated: bool = False
    notes: tuple[str, ...] = ()


class _Overheard(Display):
    """Keeps what is said while connecting, such as that an amplifier may still be on."""

    def __init__(self, display: Display) -> None:
        self._display, self.stop_request = display, display.stop_request
        self.said: list[str] = []

    def rf(self, state: RfState) -> None:
        self._display.rf(state)

    def say(self, text: str) -> None:
        if text not in self.said:
            self.said.append(text)


def connect(
    job: Job, source: LookSource, stack: ExitStack, display: Display
) -> tuple[Runner, list[Step], Connection]:
    """`stack` makes the bench safe and frees its locks. The runner's run is thrown away."""
    simulated = source.simulate or bool(job.bench.simulator)
    if not simulated:
        refuse_simulated_tables(job)
    simulation = None
    if source.simulate:
        simulation = Simulation(faults={}, time_scale=source.time_scale or 0, night=0)
    overheard = _Overheard(display)
    acquisition = Acquisition(job, simulation, None, overheard, stack)
    preflight = acquisition.preflight
    conditions = Conditions(
        simulated=simulated,
        bench_file=str(source.bench.resolve()) if source.bench else None,
        simulation=simulation,
        notes=tuple(preflight.notes),
    )
    facts = (conditions, *job.admissions(source.bench_folder, simulated))
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="labtem-look-")))
    run = stack.enter_context(Run.create(scratch, job.documents, *facts))
    runner, steps = stack.enter_context(acquisition.glancing(run))
    events = [("connected", detail) for detail in run.events("connected")]
    events += [("warning", text) for text in overheard.said]
    doubts = job.procedure.review(run.identities).findings
    remarks = (one.remark(run).warning for one in job.preconditions().values())
    notes = (*overheard.said, *conditions.notes, *(d.text for d in doubts), *filter(None, remarks))
    found = Connection(facts, tuple(events), run.identities, preflight.models, run.simulated, notes)
    return runner, steps, found
