"""Verdicts. Doubt is never a pass and never a fail."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self


class Verdict(StrEnum):
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"

    @property
    def exit_code(self) -> int:
        return {"pass": 0, "fail": 1, "inconclusive": 4}[self.value]


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reasons: tuple[str, ...]

    @classmethod
    def passed(cls, *reasons: str) -> Self:
        return cls(Verdict.PASS, reasons)

    @classmethod
    def failed(cls, *reasons: str) -> Self:
        return cls(Verdict.FAIL, reasons)

    @classmethod
    def inconclusive(cls, *reasons: str) -> Self:
        return cls(Verdict.INCONCLUSIVE, reasons)
