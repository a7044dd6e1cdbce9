"""The field verification, as the workflow sees it."""

from labtem.procedures.base import Procedure
from labtem.procedures.field_verification import measure, report
from labtem.procedures.field_verification.analyse import FieldVerificationResult, analyse
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.verdict import judge
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run


class FieldVerification(Procedure[FieldVerificationSequence, FieldVerificationResult]):
    title = "Field verification"
    model = FieldVerificationSequence
    simulated_bench = "benches/tem-transmit.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def unused_keys(self) -> dict[str, str]:
        if self.sequence.relaxed_frequencies:
            return {}
        why = "criteria.share_of_frequencies comes to less than one frequency"
        return {"criteria.relaxed_deviation": why, "criteria.relaxed_secondary": why}

    def analyse(self, run: Run) -> FieldVerificationResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(run, self.sequence, self.bench))

    def method_name(self) -> str:
        return "IEC 61000-4-20, verification of the TEM mode and of the field's uniformity"

    def sections(self, result: FieldVerificationResult) -> list[Section]:
        return report.sections(result, self.sequence)
