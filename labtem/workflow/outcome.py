"""A result with all that is known about how it was got."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from labtem.analysis.verdict import Judgement, Verdict
from labtem.config.report import Details
from labtem.config.review.findings import Review
from labtem.procedures.base import Procedure
from labtem.procedures.result import Files, Result
from labtem.report.record import Origin
from labtem.workflow.evidence import Evidence

_INCOMPLETE = "The run is incomplete; `labtem resume` finishes it."


@dataclass
class Outcome:
    """Public: `data`, `verdict`, `exit_code` and `folder`. The rest serves the report."""

    result: Result
    procedure: Procedure[Any, Any]
    origin: Origin
    folder: Path | None = None
    simulated: bool = False
    complete: bool = True
    run_warnings: tuple[str, ...] = ()  # of the run as a whole, whatever its procedure
    evidence: Evidence = field(default_factory=Evidence)
    details: Details = field(default_factory=Details)  # for the report, given after the test

    @cached_property
    def review(self) -> Review:
        """Saved files do not say which receiver they came through, so both count."""
        return self.procedure.review(self.origin.identities or ("analyser", "vna"))

    @property
    def judgement(self) -> Judgement:
        return self._with_all_doubts if self.procedure.gives_verdict else Judgement()

    @property
    def _with_all_doubts(self) -> Judgement:
        judgement = self.review.added_to(self.result.judgement or Judgement())
        judgement = self.evidence.added_to(judgement)
        return judgement if self.complete else judgement.unfinished(_INCOMPLETE)

    @property
    def verdict(self) -> Verdict | None:
        return self.judgement.verdict

    @property
    def reasons(self) -> list[str]:
        return self.judgement.reasons

    @property
    def warnings(self) -> list[str]:
        warnings = [*self.result.warnings, *self.evidence.warnings, *self.run_warnings]
        warnings += self.review.warnings
        if not self.procedure.gives_verdict:
            warnings += self._with_all_doubts.reasons
        if not self.sound and (withheld := self.result.calibrations()):
            warnings.append(f"Since the run did not pass, it gives no {' or '.join(withheld)}.")
        return list(dict.fromkeys(warnings))

    @property
    def sound(self) -> bool:
        """Whether a later run may build on this one."""
        return self.verdict in (Verdict.PASS, None)

    @property
    def files(self) -> Files:
        if not self.complete:
            return {}
        return self.result.files() | (self.result.calibrations() if self.sound else {})

    @property
    def exit_code(self) -> int:
        return self.verdict.exit_code if self.verdict else 0

    @property
    def mark(self) -> str:
        marks = {"SIMULATED": self.simulated, "INCOMPLETE": not self.complete}
        return " ".join(word for word, applies in marks.items() if applies)

    @property
    def data(self) -> dict[str, Any]:
        """What --json prints, with NumPy arrays for its lists."""
        data = self.result.data() | {"warnings": self.warnings}
        if self.verdict:
            data |= {"verdict": self.verdict.value, "reasons": self.reasons}
        if checks := self.judgement.checks:
            data["checks"] = [check.data() for check in checks]
        if self.evidence.set_aside:
            data["set_aside"] = [vars(group) for group in self.evidence.set_aside]
        if self.origin.record or self.mark:
            data |= {"simulated": self.simulated, "complete": self.complete}
        return data
