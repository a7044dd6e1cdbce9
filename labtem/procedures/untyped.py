"""What a procedure's analysis gives."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labtem.analysis.verdict import Judgement, Verdict
from labtem.units import Array


@dataclass
class UntypedResult:
    """`values` is what --json prints. `detail` is whatever else the report needs.

    `written` go beside the report: a table as its columns, or finished text.
    `tabulated` names the keys that have one item a frequency, unless all arrays do.
    """

    procedure: str
    values: dict[str, Any]
    verdict: Verdict | None = None
    reasons: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    written: dict[str, dict[str, Array] | str] = field(default_factory=dict)
    detail: Any = None
    tabulated: tuple[str, ...] = ()

    def conclude(self, failures: list[str], otherwise: str) -> "UntypedResult":
        self.verdict = Verdict.FAIL if failures else Verdict.PASS
        self.reasons = failures or [otherwise]
        return self

    @property
    def judgement(self) -> Judgement | None:
        return Judgement(self.verdict, tuple(self.reasons)) if self.verdict else None

    def data(self) -> dict[str, Any]:
        return self.values

    def files(self) -> dict[str, dict[str, Array] | str]:
        return self.written

    def table(self) -> dict[str, Array]:
        data, table = self.values, {}
        parts = {
            "electric_moment": "xyz",
            "magnetic_moment": "xyz",
            "phase_deg": ("ex", "ey", "ez", "mx", "my", "mz"),
        }
        for name in self.tabulated or [n for n in data if isinstance(data[n], np.ndarray)]:
            if (values := np.asarray(data[name])).ndim == 1:
                table[name] = values
            elif name in parts:
                columns = zip(parts[name], values.T, strict=True)
                table |= {f"{name}_{part}": column for part, column in columns}
            elif values.ndim == 2:
                rows = zip(data["positions"], values, strict=True)
                table |= {f"{name}_position_{position}": row for position, row in rows}
        return table
