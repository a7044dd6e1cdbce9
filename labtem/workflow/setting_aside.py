"""Sets stored readings aside, with a reason that stays in the run."""

from collections.abc import Collection
from pathlib import Path

from labtem.errors import InputError
from labtem.formats.text import printable
from labtem.runner.locks import holding, run_lock
from labtem.store.run import Run
from labtem.workflow.acquisition import publish
from labtem.workflow.outcome import Outcome
from labtem.workflow.outputs import withdraw_calibrations, write_outputs
from labtem.workflow.runs import outcome_of, stored_job


def set_aside(
    folder: Path, numbers: Collection[int], positions: Collection[int], reason: str
) -> Outcome:
    """The readings with these numbers, and all those of these positions."""
    if not reason.strip():
        raise InputError("a reading is set aside only with a --reason")
    if not (numbers or positions):
        raise InputError("give --reading or --position")
    with Run(folder) as run, holding(run_lock(run.folder)):
        job, index = stored_job(run), run.index()
        if unknown := set(numbers) - {entry.id for entry in index}:
            raise InputError(f"the run has readings 1 to {len(index)}, not {min(unknown)}")
        if unknown := set(positions) - {entry.key.position for entry in index}:
            raise InputError(f"the run has no reading in position {min(unknown)}")
        chosen = {e.id for e in index if e.id in numbers or e.key.position in positions}
        chosen -= run.reasons_set_aside().keys()
        if not chosen:
            raise InputError("those readings have been set aside already")
        withdraw_calibrations(outcome_of(run, job), run.folder)
        run.set_aside(chosen, printable(reason.strip()))
        if run.complete:
            return publish(run, job)
        outcome = outcome_of(run, job)
        job.procedure.after_run(run, None)
        write_outputs(outcome, run.folder)
        return outcome
