"""Verdicts. Doubt is never a pass and never a fail."""

from enum import StrEnum


class Verdict(StrEnum):
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"

    @property
    def exit_code(self) -> int:
        return {"pass": 0, "fail": 1, "inconclusive": 4}[self.value]
