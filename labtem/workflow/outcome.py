"""A result with all that is known about how it was got."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labtem.analysis.verdict import Verdict
from labtem.config.bench import Bench
from labtem.config.sequence import Sequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.record import Origin


@dataclass
class Outcome:
    """Public: `data`, `verdict`, `exit_code` and `folder`. The rest serves the report."""

    result: UntypedResult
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
