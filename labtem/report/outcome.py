"""A result with all that is known about how it was got."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labtem.analysis.verdict import Verdict
from labtem.config.bench import Bench
from labtem.config.sequence import Sequence
from labtem.procedures.result import Result
from labtem.store.facts import RunRecord


@dataclass(frozen=True)
class Origin:
    """Where a result's readings came from: a run, or saved files."""

    record: RunRecord | None = None
    identities: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)  # by heading, for the report's record
    files: tuple[str, ...] = ()


@dataclass
class Outcome:
    """Public: `data`, `verdict`, `exit_code` and `folder`. The rest serves the report."""

    result: Result
    sequence: Sequence
    bench: Bench
    origin: Origin
    folder: Path | None = None
    simulated: bool = False
    complete: bool = True

    def __post_init__(self) -> None:
        self.result.warnings = list(dict.fromkeys(self.result.warnings))
        if not self.complete:
            self.result.verdict, self.result.files = Verdict.INCONCLUSIVE, {}
            self.result.reasons = ["The run is incomplete; `labtem resume` finishes it."]

    @property
    def verdict(self) -> Verdict | None:
        return self.result.verdict

    @property
    def exit_code(self) -> int:
        return self.verdict.exit_code if self.verdict else 0

    @property
    def mark(self) -> str:
        return " ".join(["SIMULATED"] * self.simulated + ["INCOMPLETE"] * (not self.complete))

    @property
    def data(self) -> dict[str, Any]:
        """What --json prints, with NumPy arrays for its lists."""
        result = self.result
        data = result.data | {"warnings": result.warnings}
        if result.verdict:
            data |= {"verdict": result.verdict.value, "reasons": result.reasons}
        if self.origin.record or self.mark:
            data |= {"simulated": self.simulated, "complete": self.complete}
        return data
