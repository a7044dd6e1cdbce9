"""What every report says of the equipment and the circumstances."""

import re
from dataclasses import dataclass, field
from typing import Any

from labtem.config.bench import Bench
from labtem.config.equipment import Piece, applied_corrections, passive_pieces
from labtem.config.paths import SignalPath
from labtem.report.model import Section, Table, facts, moment
from labtem.report.particulars import NOT_STATED
from labtem.store.facts import RunRecord

_UNCALIBRATED_ROLES = ("switch", "positioner", "positioner2", "positioner3", "monitor")


@dataclass(frozen=True)
class Origin:
    """Where a result's readings came from: a run, or saved files."""

    record: RunRecord | None = None
    identities: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)  # by heading, for the report's record
    files: tuple[str, ...] = ()
    leftovers: tuple[tuple[str, str, str], ...] = ()  # role, state and value
    paths: tuple[SignalPath, ...] = ()  # those whose corrections were applied
    poses: tuple[tuple[str, int, dict[str, Any]], ...] = ()  # with their stages and positions


def equipment_of(bench: Bench, origin: Origin) -> list[Piece]:
    """Saved files do not say which instruments took them, so all the bench's are listed."""
    identities = origin.identities
    instruments = [
        Piece(
            role,
            re.sub(", *", ", ", identities.get(role, given.driver)),
            given.serial or _serial(identities.get(role, "")),
            given.calibrated,
            given.calibration_due,
        )
        for role, given in bench.roles.items()
        if role in identities or not identities
    ]
    return [*instruments, *passive_pieces(bench, origin.paths, identities)]


def undated(pieces: list[Piece]) -> list[str]:
    """A warning of those that bear on a level and have no date of calibration."""
    labels = dict.fromkeys(
        piece.label
        for piece in pieces
        if not piece.calibrated and piece.role not in _UNCALIBRATED_ROLES
    )
    return [f"No date of calibration is stated for: {', '.join(labels)}."] if labels else []


def equipment_section(pieces: list[Piece], origin: Origin) -> Section:
    rows = []
    for piece in pieces:
        unknown = "–" if piece.role in _UNCALIBRATED_ROLES else NOT_STATED
        certified = (piece.serial, piece.calibrated, piece.calibration_due)
        rows.append([piece.role, piece.name or unknown, *(str(v or unknown) for v in certified)])
    header = ["Role", "Identity", "Serial number", "Calibrated", "Due"]
    section = Section("Equipment", [Table(header, rows, numeric_from=3)])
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
    return parts[2].strip() if len(parts) > 2 else ""


def corrections_section(bench: Bench, origin: Origin) -> Section:
    applied = applied_corrections(bench, origin.paths, origin.identities)
    rows = [[place, one.name or "–", one.value] for place, one in applied]
    table = Table(["Path", "Part", "Gain, or its table"], rows, numeric_from=3)
    return Section("Corrections applied", [table if rows else "None for cables or other parts."])


def record_section(bench: Bench, origin: Origin, remarks: dict[str, str]) -> Section:
    cell = bench.cell
    maker = {"Cell": f"{cell.name or cell.kind_name}; e0 {cell.e0_source}"}
    if cell.solution:
        maker["Solved cell"] = cell.solution_in_words
    if source := bench.source:
        maker = {cell.kind_name: "; ".join(filter(None, [source.name, source.description]))}
    rows = {
        "Bench": bench.name,
        **maker,
        **origin.remarks,
        **remarks,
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
