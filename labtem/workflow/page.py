"""The report of an outcome: its procedure's sections, then what all reports share."""

from labtem.analysis.verdict import Judgement
from labtem.config.equipment import Piece, completed, overdue
from labtem.config.report import overlaid
from labtem.procedures.result import Progress
from labtem.report.model import Page, Section, Table, moment
from labtem.report.particulars import Particulars
from labtem.report.positions import poses_by_hand, poses_of_run, positions_section
from labtem.report.record import (
    corrections_section,
    equipment_of,
    equipment_section,
    record_section,
    undated,
)
from labtem.workflow.evidence import Evidence
from labtem.workflow.outcome import Outcome


def report_page(outcome: Outcome) -> Page:
    procedure, origin = outcome.procedure, outcome.origin
    if isinstance(outcome.result, Progress):
        own = [_progress_section(outcome.result)]
    else:
        own = procedure.sections(outcome.result)
    particulars = _particulars(outcome)
    the_test, photos, authorisation = particulars.sections()
    equipment, lapsed = _equipment(outcome)
    warnings = [*outcome.warnings, *lapsed]
    if origin.record:
        poses = poses_of_run(origin.poses, procedure.stages_numbered_apart)
    else:
        poses = poses_by_hand(procedure.placed_by_hand())
    leading = max(2, sum(section.leads for section in own))
    return Page(
        title=procedure.sequence.title or procedure.title,
        subtitle=_subtitle(particulars, len(warnings)),
        mark=outcome.mark,
        verdict=outcome.verdict or "",
        reasons=[*outcome.reasons, *lapsed],
        sections=[
            *own[:leading],
            _checks_section(outcome.judgement),
            Section("Warnings", [*warnings]),
            the_test,
            photos,
            positions_section(poses, procedure.bench.motors, procedure.bench.facing),
            *own[leading:],
            _set_aside_section(outcome.evidence),
            equipment_section(equipment, origin),
            corrections_section(procedure.bench, origin),
            record_section(procedure.bench, origin, _renaming(outcome, particulars)),
            authorisation,
        ],
        letterhead=particulars.letterhead(),
        identity=particulars.identity(),
        ending="End of report",
    )


def document_warnings(outcome: Outcome) -> list[str]:
    """What whoever issues the report should know of its gaps."""
    equipment, lapsed = _equipment(outcome)
    return [*_particulars(outcome).warnings(), *undated(equipment), *lapsed]


def _equipment(outcome: Outcome) -> tuple[list[Piece], list[str]]:
    """With a sentence for each overdue one that the outcome does not know of."""
    stored = equipment_of(outcome.procedure.bench, outcome.origin)
    pieces, record = completed(stored, outcome.details.equipment), outcome.origin.record
    if record:
        told = overdue(stored, record.day)
        return pieces, [text for text in overdue(pieces, record.day) if text not in told]
    tested = outcome.procedure.sequence.report.tested
    return pieces, overdue(pieces, tested) if tested else []


def _renaming(outcome: Outcome, particulars: Particulars) -> dict[str, str]:
    stored, shown = outcome.procedure.sequence.eut, particulars.eut
    pairs = (stored.name, shown.name), (stored.serial, shown.serial)
    return {"EUT, as stored": ", ".join(was for was, now in pairs if was and was != now)}


def _particulars(outcome: Outcome) -> Particulars:
    procedure, details = outcome.procedure, outcome.details
    return Particulars(
        overlaid(procedure.bench.laboratory, details.laboratory),
        overlaid(procedure.sequence.report, details.report),
        overlaid(procedure.sequence.eut, details.eut),
        procedure.method_name(),
        outcome.origin.record,
    )


def _checks_section(judgement: Judgement) -> Section:
    rows = [[check.name, check.outcome.value, check.detail] for check in judgement.checks]
    table = Table(["Check", "Outcome", "Detail"], rows, brief=True, numeric_from=3)
    return Section("Checks", [table] if rows else [])


def _set_aside_section(evidence: Evidence) -> Section:
    rows = [[group.where, group.reason] for group in evidence.set_aside]
    table = Table(["What", "Why"], rows, brief=True, numeric_from=2)
    return Section("Readings set aside", [table] if rows else [])


def _progress_section(progress: Progress) -> Section:
    rows = [[str(value) for value in row.values()] for row in progress.readings_taken]
    return Section("Readings so far", [Table(["Stage", "Position", "Readings"], rows, brief=True)])


def _subtitle(particulars: Particulars, warnings: int) -> str:
    eut, record, customer = particulars.eut, particulars.record, particulars.report.customer
    parts = [
        eut.name,
        eut.serial,
        customer and f"for {customer}",
        moment(record.started if record else None),
    ]
    if warnings:
        parts.append(f"Read the {warnings} {'warning' if warnings == 1 else 'warnings'} below.")
    return " · ".join(filter(None, parts))
