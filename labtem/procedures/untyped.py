"""What a procedure's analysis gives."""

from dataclasses import dataclass, field
from typing import Any

from labtem.analysis.verdict import Verdict
from labtem.units import Array


@dataclass
class UntypedResult:
    """`data` is what --json prints. `detail` is whatever else the report needs.

    `files` are written beside the report: a table as its columns, or finished text.
    `tabulated` names the keys that have one item a frequency, unless all arrays in `data` do.
    """

    procedure: str
    data: dict[str, Any]
    verdict: Verdict | None = None
    reasons: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: dict[str, dict[str, Array] | str] = field(default_factory=dict)
    detail: Any = None
    tabulated: tuple[str, ...] = ()

    def conclude(self, failures: list[str], otherwise: str) -> "UntypedResult":
        self.verdict = Verdict.FAIL if failures else Verdict.PASS
        self.reasons = failures or [otherwise]
        return self
