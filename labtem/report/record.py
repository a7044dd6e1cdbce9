"""What every report says of the equipment and the circumstances."""

from dataclasses import dataclass, field

from labtem.store.facts import RunRecord


@dataclass(frozen=True)
class Origin:
    """Where a result's readings came from: a run, or saved files."""

    record: RunRecord | None = None
    identities: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)  # by heading, for the report's record
    files: tuple[str, ...] = ()
