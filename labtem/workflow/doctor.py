"""Checks what a run will need of a bench, and says what to fix."""

import datetime
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.equipment import overdue, passive_pieces
from labtem.config.review.axes import review_axes
from labtem.config.review.cell import review_cell
from labtem.config.review.findings import Review
from labtem.config.review.keys import review_bench_keys
from labtem.config.review.paths import review_corrections, review_paths
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.locks import holding
from labtem.runner.operator import Display, Operator, SimulatedOperator
from labtem.runner.plan_check import check_plan
from labtem.runner.preflight import RF_ROLES, SOURCES, Preflight
from labtem.runner.recording import Recording
from labtem.runner.steps import roles_of
from labtem.workflow import exercise_file
from labtem.workflow.bench_access import locks_of, safely
from labtem.workflow.examining import Examination, examine, reach
from labtem.workflow.exercising import exercise
from labtem.workflow.job import Job
from labtem.workflow.simulating import DEFAULT_BENCH, DEFAULT_WORLD, served, start

_ANY_SPAN_HZ = (1.0, 1e12)


@dataclass(frozen=True)
class Exercise:
    """`operator` confirms the zero of axes that have no homing, if they are to `move`."""

    out: Path | None = None
    move: bool = False
    operator: Operator | None = None


@dataclass
class Diagnosis:
    """`problems` lie in the files, or between them and the models. Each would stop a run."""

    instruments: list[Examination]
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    transcript: Path | None = None

    @property
    def instruments_ok(self) -> bool:
        return all(one.ok for one in self.instruments)


def diagnose(
    path: Path | None, simulate: bool, sequence: Path | None, wanted: Exercise | None
) -> Diagnosis:
    job = Job.read(sequence, path) if sequence else None
    document = job.documents["bench"] if job else Document.read(path or DEFAULT_BENCH)
    bench = document.parse(Bench)
    with ExitStack() as stack:
        if simulate:
            simulator = stack.enter_context(start(bench, Document.read(DEFAULT_WORLD), {}, 0))
            connected = document.parse(Bench, served(document, simulator))
        else:
            connected = bench
        preflight = Preflight(connected)
        stack.enter_context(holding(locks_of(connected)))
        due = bench.overdue(today := datetime.date.today())
        diagnosis = Diagnosis(
            [Examination(role, i.address, due.get(role)) for role, i in connected.roles.items()]
        )
        if wanted:
            _examine_and_exercise(preflight, diagnosis, wanted)
        else:
            with safely(preflight, None, None) as live:
                _examine_all(live, diagnosis)
    _review(preflight, bench, job, diagnosis)
    if not (job or bench.cell.has_e0):
        diagnosis.warnings.append(
            "The cell has no e0 or septum_height, so this bench can only judge levels at the port."
        )
    diagnosis.warnings += overdue(passive_pieces(bench, bench.paths, bench.roles), today)
    return diagnosis


def _examine_all(live: LiveBench, diagnosis: Diagnosis) -> None:
    """Every source is turned off before anything else takes time."""
    by_role = {found.role: found for found in diagnosis.instruments}
    for role in dict.fromkeys([*RF_ROLES, *by_role]):
        if role in by_role:
            reach(live, by_role[role])
    for found in diagnosis.instruments:
        if found.identity is not None:
            examine(live, found)


def _examine_and_exercise(preflight: Preflight, diagnosis: Diagnosis, wanted: Exercise) -> None:
    """However it ends, the transcript is written, once the bench is safe."""
    bench = preflight.bench
    operator = wanted.operator
    if bench.simulator:
        operator = SimulatedOperator(
            bench.simulator.operator, bench.simulator.time_scale, Display(), True
        )
    unhomed = [role for role in bench.roles if preflight.unhomed(role)]
    if wanted.move and unhomed and not operator:
        raise InputError(
            f"the {unhomed[0]} has no homing, so someone must confirm its zero before --move, but "
            "no terminal is attached to ask at"
        )
    path = exercise_file.reserve(wanted.out)
    recordings = {role: Recording() for role in bench.roles}
    for role, recording in recordings.items():
        preflight.drivers[role] = recording.driver(preflight.drivers[role])
    try:
        with safely(preflight, None, operator) as live:
            _examine_all(live, diagnosis)
            _exercise_all(live, diagnosis.instruments, wanted.move)
    except BaseException as error:
        error.add_note(f"The transcript so far is in {path}.")
        raise
    finally:
        entries = [
            exercise_file.instrument_entry(bench, found, recordings[found.role])
            for found in diagnosis.instruments
        ]
        exercise_file.write_transcript(path, entries)
    diagnosis.transcript = path


def _exercise_all(live: LiveBench, instruments: list[Examination], move: bool) -> None:
    sources_reached = all(one.identity is not None for one in instruments if one.role in SOURCES)
    for found in instruments:
        if found.identity is None:
            detail = "it could not be reached, or is another instrument"
            found.trials = [{"name": "every command", "outcome": "not tried", "detail": detail}]
            continue
        no_motion = "" if move else "it needs --move"
        if move and not found.ok:
            no_motion = "its fault must be put right first"
        found.trials = exercise(live, found.role, no_motion, sources_reached)
        if failed := [trial["name"] for trial in found.trials if trial["outcome"] == "failed"]:
            found.add_fault(
                f"these failed: {', '.join(failed)}", "Send the transcript to labtem's maintainers."
            )


def _review(preflight: Preflight, bench: Bench, job: Job | None, diagnosis: Diagnosis) -> None:
    """Holds the files against themselves, and against the models that were found."""
    review = _review_bench(bench)
    try:
        preflight.check_connections()
        if job:
            steps = job.procedure.plan(preflight)
            check_plan(steps, preflight)
            review = job.procedure.review(roles_of(steps, bench))
    except InputError as error:
        diagnosis.problems.append(str(error))
    diagnosis.problems += review.contradictions
    diagnosis.warnings += [*review.forewarnings, *preflight.cautions, *preflight.notes]


def _review_bench(bench: Bench) -> Review:
    findings = [*review_cell(bench.cell), *review_paths(bench.paths, _ANY_SPAN_HZ)]
    for sensor in bench.sensors.values():
        findings += review_corrections(sensor.corrections, _ANY_SPAN_HZ)
    return Review((*findings, *review_bench_keys(bench), *review_axes(bench, bench.roles)))
