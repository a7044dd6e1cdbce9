"""The report of an outcome: its procedure's sections, then what all reports share."""

from labtem.analysis.verdict import Judgement
from labtem.config.report import overlaid
from labtem.procedures.result import Progress
from labtem.report.model import Page, Section, Table, moment
from labtem.report.particulars import Particulars
from labtem.report.record import equipment_section, record_section
from labtem.workflow.evidence import Evidence
from labtem.workflow.outcome import Outcome


def report_page(outcome: Outcome) -> Page:
    procedure, origin = outcome.procedure, outcome.origin
    if isinstance(outcome.result, Progress):
        own = [_progress_section(outcome.result)]
    else:
        own = procedure.sections(outcome.result)
    particulars = particulars_of(outcome)
    the_test, photos, authorisation = particulars.sections()
    leading = max(2, sum(section.leads for section in own))
    return Page(
        title=procedure.sequence.title or procedure.title,
        subtitle=_subtitle(outcome, particulars),
        mark=outcome.mark,
        verdict=outcome.verdict or "",
        reasons=outcome.reasons,
        sections=[
            *own[:leading],
            _checks_section(outcome.judgement),
            the_test,
            photos,
            *own[leading:],
            _set_aside_section(outcome.evidence),
            Section("Warnings", [*outcome.warnings]),
            equipment_section(procedure.bench, origin),
            record_section(procedure.bench, origin),
            authorisation,
        ],
        letterhead=particulars.letterhead(),
        identity=particulars.identity(),
        ending="End of report",
    )


def particulars_of(outcome: Outcome) -> Particulars:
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


def _subtitle(outcome: Outcome, particulars: Particulars) -> str:
    eut, record, customer = particulars.eut, particulars.record, particulars.report.customer
    parts = [
        eut.name,
        eut.serial,
        customer and f"for {customer}",
        moment(record.started if record else None),
    ]
    if count := len(outcome.warnings):
        parts.append(f"Read the {count} {'warning' if count == 1 else 'warnings'} below.")
    return " · ".join(filter(None, parts))
