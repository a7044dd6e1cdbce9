"""Runs a sequence on a bench, or finishes a run that was cut short."""

import secrets
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from labtem.config.document import Document
from labtem.errors import InputError
from labtem.procedures.requests import RunOptions
from labtem.runner.locks import holding, run_lock
from labtem.runner.operator import Display, Operator
from labtem.store.facts import Conditions, Simulation
from labtem.store.run import Run
from labtem.workflow.acquisition import Acquisition, publish
from labtem.workflow.job import Job
from labtem.workflow.outcome import Outcome
from labtem.workflow.runs import simulated_tables_of, stored_job
from labtem.workflow.simulating import parse_faults
from labtem_sim.faults import KINDS

PathLike = str | Path


def run_sequence(
    sequence: PathLike | Document,
    *,
    bench: PathLike | None = None,
    simulate: bool = False,
    out: PathLike | None = None,
    world: PathLike | None = None,
    faults: Iterable[str] = (),
    time_scale: float | None = None,
    history: PathLike | None = None,
    baseline: bool = False,
    by: str | None = None,
    reason: str | None = None,
    operator: Operator | None = None,
    display: Display | None = None,
) -> Outcome:
    """Measure, store, analyse and report. With `simulate` and a `bench`, that bench is simulated.

    Nothing is touched or written until the files are valid and the bench can do what is asked.
    """
    faults = list(faults)
    if not (bench or simulate):
        raise InputError("give --bench FILE, or --simulate")
    if not simulate and (world or faults or time_scale is not None):
        raise InputError("--world, --fault and --time-scale go only with --simulate")
    if (by or reason) and not baseline:
        raise InputError("--by and --reason go only with --baseline")
    document = sequence if isinstance(sequence, Document) else Document.read(Path(sequence))
    job = Job.load(document, Document.read(Path(bench)) if bench else None)
    display = display or Display()
    display.simulated = simulated = simulate or bool(job.bench.simulator)
    if not simulated:
        refuse_simulated_tables(job)
    bench_folder = Path(bench).parent if bench else Path()
    options = RunOptions(
        history=Path(history) if history else None,
        baseline=baseline,
        by=by,
        reason=reason,
        bench_folder=bench_folder,
    )
    setup = job.procedure.set_up(options)
    simulation = None
    if simulate:
        job.read_world(Path(world) if world else None)
        simulation = Simulation(
            faults=parse_faults(faults), time_scale=time_scale or 0.0, night=setup.simulated_night
        )
    folder = Path(out) if out else new_folder(setup.runs_folder, Path(document.file.name).stem)
    with ExitStack() as stack:
        Run.check_free(folder)
        acquisition = Acquisition(job, simulation, operator, display, stack)
        admissions = job.admissions(bench_folder, simulated)
        stack.enter_context(holding(run_lock(folder)))
        conditions = Conditions(
            simulated=simulated,
            bench_file=str(Path(bench).resolve()) if bench else None,
            simulation=simulation,
            notes=tuple(acquisition.preflight.notes),
        )
        facts = (conditions, *setup.facts, *admissions)
        run = stack.enter_context(Run.create(folder, job.documents, *facts))
        acquisition.measure(run, resuming=False)
        return publish(run, job)


def resume_run(
    run: PathLike,
    *,
    bench: PathLike | None = None,
    accept_changes: bool = False,
    operator: Operator | None = None,
    display: Display | None = None,
) -> Outcome:
    """Take the readings that are missing. A finished run only has its outputs written again."""
    with ExitStack() as stack:
        stored = stack.enter_context(Run(Path(run)))
        stack.enter_context(holding(run_lock(stored.folder)))
        job = before = stored_job(stored)
        if stored.complete:
            return publish(stored, job)
        simulation, changes = stored.record.simulation, ""
        file = Path(bench or stored.record.bench_file or "")
        if bench or file.is_file():
            # Loading a bench file also reads the tables that it names.
            current = Job.load(job.documents["sequence"], Document.read(file))
            changes = _changes(job.documents["bench"], current.documents["bench"])
        if changes:
            if not accept_changes:
                raise InputError(
                    f"the bench has changed since the run began ({changes}, in {file}); undo "
                    "that, or give --accept-changes"
                )
            if not stored.simulated:
                refuse_simulated_tables(current)
            job = current
        if simulation:
            job.documents["world"] = stored.document("world")
            lasting = {
                name: size for name, size in simulation.faults.items() if KINDS[name].lasting
            }
            simulation = simulation.model_copy(update={"faults": lasting})
        acquisition = Acquisition(
            job, simulation, operator, display or Display(), stack, stored, accept_changes
        )
        if changes:
            acquisition.check_same_readings(before)
            stored.replace_document("bench", job.documents["bench"])
            stored.remember(Conditions(bench_file=str(file.resolve())))
            stored.note(
                "warning",
                f"The bench changed during the run ({changes}); all readings are analysed with "
                "the new one.",
            )
        acquisition.measure(stored, resuming=True)
        return publish(stored, job)


def refuse_simulated_tables(job: Job) -> None:
    if names := simulated_tables_of(job):
        raise InputError(
            f"{names[0]} is marked SIMULATED, but bench '{job.bench.name}' is real; name a table "
            "that was measured on it"
        )


def _changes(old: Document, new: Document) -> str:
    def flat(value: Any, path: str = "") -> dict[str, Any]:
        if not isinstance(value, dict):
            return {path[1:]: value}
        return {k: v for key, item in value.items() for k, v in flat(item, f"{path}.{key}").items()}

    one, other = (flat(document.data()) | document.attachments for document in (old, new))
    return ", ".join(
        key
        for key in one | other
        if one.get(key) != other.get(key) and not key.endswith(".timeout")
    )


def new_folder(parent: Path, name: str) -> Path:
    return parent / f"{time.strftime('%Y%m%d-%H%M%S')}-{name}-{secrets.token_hex(2)}"
