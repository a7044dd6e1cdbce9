"""The one way to a verdict. A pass is earned, and doubt is never a pass and never a fail."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self


class Verdict(StrEnum):
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"

    @property
    def exit_code(self) -> int:
        return {"pass": 0, "fail": 1, "inconclusive": 4}[self.value]


class CheckOutcome(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_MADE = "not made"  # it was not measured, or not in a way that can decide it


@dataclass(frozen=True)
class Check:
    """`detail` says in whole sentences what was found. `figures` are further keys of its JSON."""

    name: str
    outcome: CheckOutcome
    detail: str
    figures: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def passed(cls, name: str, detail: str) -> Self:
        return cls(name, CheckOutcome.PASSED, detail)

    @classmethod
    def failed(cls, name: str, detail: str) -> Self:
        return cls(name, CheckOutcome.FAILED, detail)

    @classmethod
    def not_made(cls, name: str, detail: str) -> Self:
        return cls(name, CheckOutcome.NOT_MADE, detail)

    @classmethod
    def at_most(cls, name: str, value: float, most: float, detail: str) -> Self:
        """A value that is no number decides nothing."""
        if math.isnan(value):
            return cls.not_made(name, f"The {name} could not be worked out from the readings.")
        return cls.passed(name, detail) if value <= most else cls.failed(name, detail)

    def data(self) -> dict[str, Any]:
        named = {"name": self.name, "outcome": self.outcome.value, "detail": self.detail}
        return named | {"passed": self.outcome is CheckOutcome.PASSED, **self.figures}


@dataclass(frozen=True)
class Judgement:
    """The verdict is the worst of the checks.

    `claim` is what a pass says. A measurement that was asked no question has none: its checks can
    spoil it, but it does not pass. `diagnosis` leads the reasons for any other verdict. `scope`
    says what was judged and what was not, and follows the reasons for every verdict.
    """

    checks: Sequence[Check] = ()
    claim: str = ""
    diagnosis: Sequence[str] = ()
    scope: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.claim and not self.checks:
            unearned = Check.not_made("test", "No check was made, so nothing can pass.")
            object.__setattr__(self, "checks", (unearned,))

    @property
    def verdict(self) -> Verdict | None:
        outcomes = {check.outcome for check in self.checks}
        if CheckOutcome.FAILED in outcomes:
            return Verdict.FAIL
        if CheckOutcome.NOT_MADE in outcomes:
            return Verdict.INCONCLUSIVE
        return Verdict.PASS if self.claim else None

    @property
    def reasons(self) -> list[str]:
        if self.verdict is None:
            return []
        if self.verdict is Verdict.PASS:
            return [self.claim, *self.scope]
        against = [*self._details(CheckOutcome.FAILED), *self._details(CheckOutcome.NOT_MADE)]
        return list(dict.fromkeys([*self.diagnosis, *against, *self.scope]))

    def _details(self, outcome: CheckOutcome) -> list[str]:
        return [check.detail for check in self.checks if check.outcome is outcome]

    def with_checks(self, checks: Sequence[Check], scope: Sequence[str] = ()) -> Self:
        return replace(self, checks=(*self.checks, *checks), scope=(*self.scope, *scope))

    def unfinished(self, why: str) -> Self:
        """What has failed so far is still told, but the readings to come may yet clear it."""
        checks = [Check.not_made("complete", why)]
        for check in self.checks:
            if check.outcome is CheckOutcome.FAILED:
                checks.append(Check.not_made(check.name, f"So far: {check.detail}"))
            elif check.outcome is CheckOutcome.NOT_MADE:
                checks.append(check)
        return replace(self, checks=checks, diagnosis=())
