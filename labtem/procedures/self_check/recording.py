"""Keeps the self-check history: tonight's reference and entry, and the last verdict."""

import datetime
from collections.abc import Iterable
from pathlib import Path

from labtem.config.bench import Bench
from labtem.errors import BenchFault, InputError
from labtem.procedures.self_check.control import Criteria, Night, Reference
from labtem.procedures.self_check.facts import (
    BenchHealth,
    LastNight,
    NightOptions,
    NightReference,
    StoredReference,
)
from labtem.procedures.self_check.history import DEFAULT_FOLDER, Entry, History
from labtem.procedures.self_check.procedure import SelfCheck
from labtem.store.run import FILE_NAME, Run
from labtem.workflow.job import procedure_name
from labtem.workflow.outcome import Outcome
from labtem.workflow.runs import outcome_of, stored_job

_KEPT = (
    "checks",
    "cause",
    "baseline",
    "ewma_db",
    "level_dbm",
    "floor_dbm",
    "reflection",
    "repeat_db",
)


def history_of(bench: Bench, folder: Path | None) -> History:
    """`folder` is the one that holds the bench file."""
    return History((folder or Path()) / (bench.self_check.history or DEFAULT_FOLDER))


def reference_from(entries: Iterable[Entry], criteria: Criteria) -> tuple[Reference, float]:
    """The reference and the drift chart's value after these nights."""
    reference, ewma_db = Reference(), 0.0
    for entry in entries:
        if "level_dbm" in (detail := entry.detail):
            baseline, passed = bool(detail["baseline"]), entry.verdict == "pass"
            reference = reference.after(Night.from_data(detail), baseline, criteria, passed)
            ewma_db = 0.0 if baseline and passed else detail["ewma_db"] or ewma_db
    return reference, ewma_db


def begin_night(run: Run, procedure: SelfCheck) -> None:
    """Put the reference in the run, and list the night as unfinished in case it never ends."""
    if run.recall(NightReference).self_check is None:
        history = History(Path(run.recall(NightOptions).history))
        nights = (
            e
            for e in history.entries(procedure.bench.name, run.simulated)
            if e.series == procedure.series
        )
        reference, ewma_db = reference_from(nights, procedure.sequence.criteria)
        members = [night.to_data() for night in reference.members]
        stored = StoredReference(
            members=members,
            ewma_db=ewma_db,
            baselines=reference.baselines,
            in_baseline=reference.in_baseline,
        )
        run.remember(NightReference(self_check=stored))
    record_night(run, procedure, None)


def entry_of(run: Run, procedure: SelfCheck, outcome: Outcome | None) -> Entry:
    verdict, detail = "error", {"reasons": run.events("ended")[-1:] or ["The run did not finish."]}
    if outcome and outcome.verdict:
        verdict = outcome.verdict.value
        detail = {key: outcome.data[key] for key in _KEPT} | {"reasons": outcome.reasons}
    where = {"run": str(run.folder.resolve())}
    return Entry(
        run.record.id,
        run.record.started,
        procedure.bench.name,
        run.simulated,
        procedure.series,
        verdict,
        detail | where,
    )


def record_night(run: Run, procedure: SelfCheck, outcome: Outcome | None) -> None:
    History(Path(run.recall(NightOptions).history)).record([entry_of(run, procedure, outcome)])


def rebuild(history: History, folders: Iterable[Path]) -> tuple[int, list[str]]:
    """Enter every self-check run under the history's folder and the given ones.

    Returns how many there were, and notes on what could not be used.
    """
    aside = history.set_aside_if_damaged()
    notes, entries = [f"The damaged history is kept as {aside}."] * bool(aside), []
    for file in sorted(
        {f.resolve() for folder in (history.folder, *folders) for f in folder.rglob(FILE_NAME)}
    ):
        try:
            with Run(file) as run:
                if procedure_name(run.document("sequence")) == "self-check":
                    job = stored_job(run)
                    assert isinstance(job.procedure, SelfCheck)
                    entries.append(
                        entry_of(run, job.procedure, outcome_of(run, job) if run.complete else None)
                    )
        except InputError as error:
            notes.append(f"Left out: {error}")
    history.record(entries)
    return len(entries), notes


def last_self_check(bench: Bench, history: History, simulated: bool) -> BenchHealth:
    """Raises where the bench file refuses to measure without a recent pass."""
    policy, last = bench.self_check, history.latest(bench.name, simulated)
    cause = ""
    if not last:
        cause = f"{history.folder} has no self-check of it" * bool(
            policy.require_pass or policy.max_age
        )
    elif policy.require_pass and last.verdict != "pass":
        cause = f"its last self-check, on {last.at[:10]}, ended as: {last.verdict}"
    elif policy.max_age:
        age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(last.at)
        cause = f"its last self-check, on {last.at[:10]}, is too old" * (
            age.total_seconds() > policy.max_age
        )
    if cause:
        raise BenchFault(
            f"bench '{bench.name}' may not measure: {cause}. Run the self-check, or change "
            "[self_check] in the bench file"
        )
    return BenchHealth(
        last_self_check=LastNight(at=last.at, verdict=last.verdict) if last else None
    )
