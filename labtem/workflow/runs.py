"""Analyses a stored run, from nothing but its own file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from numpy.typing import ArrayLike

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.overrides import with_e0, with_eut_size, with_judged_field
from labtem.errors import InputError
from labtem.procedures.registry import procedure_class, procedure_name
from labtem.procedures.result import Progress, Result
from labtem.report.record import Origin
from labtem.store.run import Run
from labtem.workflow.evidence import Evidence, uncompared_serials
from labtem.workflow.job import Job
from labtem.workflow.outcome import Outcome
from labtem.workflow.outputs import write_outputs


def analyse_run(
    run: str | Path,
    *,
    bench: str | Path | None = None,
    e0: ArrayLike | None = None,
    limit: str | Path | None = None,
    distance_m: float | None = None,
    out: str | Path | None = None,
    eut_size_m: Sequence[float] | None = None,
    field: str | None = None,
) -> Outcome:
    """`bench` brings corrected tables. With `out`, the report is written there.

    The run itself is not changed.
    """
    with Run(Path(run)) as stored:
        sequence = stored.document("sequence")
        data = None
        if limit or distance_m is not None:
            data = procedure_class(procedure_name(sequence)).with_limit(sequence, limit, distance_m)
        if eut_size_m is not None or field:
            data = with_judged_field(with_eut_size(data or sequence.data(), eut_size_m), field)
        document = Document.read(Path(bench)) if bench else stored.document("bench")
        job = Job.load(sequence, document, data)
        if e0 is not None:
            job.procedure.bench = document.parse(Bench, with_e0(document.data(), e0))
        outcome = outcome_of(stored, job)
    if bench:
        swapped = f"Analysed with {Path(bench).name} in place of the run's own bench file."
        outcome.run_warnings += (swapped,)
    if out:
        write_outputs(outcome, Path(out))
    return outcome


def stored_job(run: Run) -> Job:
    return Job.load(run.document("sequence"), run.document("bench"))


def simulated_tables_of(job: Job) -> list[str]:
    return [name for document in job.documents.values() for name in document.simulated_tables]


def outcome_of(run: Run, job: Job) -> Outcome:
    result = None
    if run.complete:
        result = job.procedure.analyse(run)
        if not isinstance(result, Result):
            raise TypeError(f"{type(job.procedure).__name__}.analyse must return a Result")
    elif job.procedure.analyses_partial_runs:
        with suppress(InputError):
            result = job.procedure.analyse(run)
    result = result or Progress(readings_taken=run.tally())
    record, identities = run.record, run.identities
    caveats = job.overdue(identities, record.day)
    warnings = [*uncompared_serials(job.bench, identities), *record.notes, *run.events("warning")]
    if retries := run.events("retry"):
        warnings.append(
            f"Faults that were met by trying again: {len(retries)}. The first: {retries[0]}."
        )
    remarks = [precondition.remark(run) for precondition in job.preconditions().values()]
    caveats += [remark.warning for remark in remarks if remark.warning]
    simulated_tables = [] if run.simulated else simulated_tables_of(job)
    warnings += [f"{name} is marked SIMULATED, and so is this result." for name in simulated_tables]
    origin = Origin(
        record,
        identities,
        {remark.heading: remark.text for remark in remarks},
        leftovers=tuple(run.leftovers),
        paths=tuple(job.procedure.corrected_paths(identities)),
        poses=tuple(run.poses()),
    )
    return Outcome(
        result,
        job.procedure,
        origin,
        run.folder,
        run.simulated or bool(simulated_tables),
        run.complete,
        (*caveats, *warnings),
        Evidence.of(run, caveats),
    )
