"""The report of an outcome: its procedure's sections, then what all reports share."""

from importlib import import_module

from labtem.report.model import Page, Section, Table, facts, moment
from labtem.workflow.outcome import Outcome

# Each procedure's title, and the function that makes its sections.
_PAGES = {
    "emission": ("Radiated emission", "procedures.emission.report.sections"),
    "self-check": ("Self-check", "procedures.self_check.report.sections"),
    "survey": ("Cell survey", "procedures.survey.report.survey"),
    "transitions": ("Cell transitions", "procedures.transitions.report.transitions"),
    "probe-calibration": (
        "Probe calibration certificate",
        "procedures.probe_calibration.report.probe_calibration",
    ),
    "field-verification": (
        "Field verification",
        "procedures.field_verification.report.field_verification",
    ),
    "immunity": ("Radiated immunity", "procedures.immunity.report.immunity"),
    "phase-study": ("Phase study", "procedures.phase_study.report.phase_study"),
}


def report_page(outcome: Outcome) -> Page:
    result, eut = outcome.result, outcome.sequence.eut
    record = outcome.origin.record
    title, maker = _PAGES[result.procedure]
    module, _, function = maker.rpartition(".")
    if "readings_taken" in result.data:
        taken = [[*map(str, row.values())] for row in result.data["readings_taken"]]
        own = [
            Section(
                "Readings so far", [Table(["Stage", "Position", "Readings"], taken, brief=True)]
            )
        ]
    else:
        own = getattr(import_module(f"labtem.{module}"), function)(outcome)
    shared = [Section("Warnings", [*result.warnings]), equipment(outcome), _record(outcome)]
    count = len(result.warnings)
    pointer = [f"Read the {count} warning{'s' * (count > 1)} below."] * bool(count)
    return Page(
        title=outcome.sequence.title or title,
        subtitle=" · ".join(
            filter(
                None, [eut.name, eut.serial, moment(record.started if record else None), *pointer]
            )
        ),
        mark=outcome.mark,
        verdict=result.verdict or "",
        reasons=result.reasons,
        sections=own + shared,
    )


def equipment(outcome: Outcome) -> Section:
    identities = outcome.origin.identities
    rows = [
        [
            role,
            identities.get(role, given.driver),
            given.serial or _serial(identities.get(role, "")),
            str(given.calibrated or "–"),
            str(given.calibration_due or "–"),
        ]
        for role, given in outcome.bench.roles.items()
        if role in identities or not identities
    ]
    header = ["Role", "Identity", "Serial number", "Calibrated", "Due"]
    return Section("Equipment", [Table(header, rows, numeric_from=3)] if rows else [])


def _serial(identity: str) -> str:
    """IEEE 488.2 has it third of four."""
    parts = identity.split(",")
    return parts[2].strip() if len(parts) > 2 else "–"


def _record(outcome: Outcome) -> Section:
    record, eut, cell = outcome.origin.record, outcome.sequence.eut, outcome.bench.cell
    parts = [part for path in outcome.bench.paths for part in (*path.corrections, *path.reference)]
    return Section("Record", [facts({
        "EUT": ", ".join(filter(None, [eut.name, eut.serial and f"serial number {eut.serial}"])),
        "Size": " × ".join(f"{side:g}" for side in eut.size) + " m" if eut.size else "",
        "Notes": eut.notes,
        "Bench": outcome.bench.name,
        "Cell": f"{cell.name or cell.kind.upper()}; e0 "
                f"{cell.e0_source}",
        "Corrections": "; ".join(dict.fromkeys(map(str, parts))),
        **outcome.origin.remarks,
        "Started": moment(record.started) if record else "",
        "Finished": moment(record.finished) if record else "",
        "Measured with": f"labtem {record.software}" if record else "",
        "Run": record.id if record else "",
        "Files": ", ".join(outcome.origin.files),
    })])  # fmt: skip
