"""What every report says of the equipment and the circumstances."""

from dataclasses import dataclass, field

from labtem.config.bench import Bench
from labtem.report.model import Section, Table, facts, moment
from labtem.store.facts import RunRecord


@dataclass(frozen=True)
class Origin:
    """Where a result's readings came from: a run, or saved files."""

    record: RunRecord | None = None
    identities: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)  # by heading, for the report's record
    files: tuple[str, ...] = ()
    leftovers: tuple[tuple[str, str, str], ...] = ()  # role, state and value


def equipment_section(bench: Bench, origin: Origin) -> Section:
    identities = origin.identities
    rows = [
        [
            role,
            identities.get(role, given.driver),
            given.serial or _serial(identities.get(role, "")),
            str(given.calibrated or "–"),
            str(given.calibration_due or "–"),
        ]
        for role, given in bench.roles.items()
        if role in identities or not identities
    ]
    header = ["Role", "Identity", "Serial number", "Calibrated", "Due"]
    section = Section("Equipment", [Table(header, rows, numeric_from=3)] if rows else [])
    if origin.leftovers:
        caption = "Left so by an earlier user, and put right before any reading."
        section.items.append(
            Table(["Role", "Setting", "Found as"], origin.leftovers, caption, numeric_from=3)
        )
    return section


def _serial(identity: str) -> str:
    """IEEE 488.2 has it third of four, and Innco between two slashes."""
    if identity.startswith("innco") and identity.count("/") == 2:
        return identity.split("/")[1]
    parts = identity.split(",")
    return parts[2].strip() if len(parts) > 2 else "–"


def record_section(bench: Bench, origin: Origin) -> Section:
    cell = bench.cell
    corrections = [str(c) for path in bench.paths for c in (*path.corrections, *path.reference)]
    rows = {
        "Bench": bench.name,
        "Cell": f"{cell.name or cell.kind.upper()}; e0 {cell.e0_source}",
        "Corrections": "; ".join(dict.fromkeys(corrections)),
        **origin.remarks,
        "Files": ", ".join(origin.files),
    }
    if record := origin.record:
        rows |= {
            "Started": moment(record.started),
            "Finished": moment(record.finished),
            "Measured with": f"labtem {record.software}",
            "Run": record.id,
        }
    return Section("Record", [facts(rows)])
