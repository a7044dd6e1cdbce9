"""The field verification, as the workflow sees it."""

from labtem.config.bench import Bench
from labtem.procedures.base import Procedure
from labtem.procedures.field_verification import measure, report
from labtem.procedures.field_verification.analyse import FieldVerificationResult, analyse
from labtem.procedures.field_verification.fine_steps import with_fine_steps
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.verdict import judge
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array


class FieldVerification(Procedure[FieldVerificationSequence, FieldVerificationResult]):
    title = "Field verification"
    model = FieldVerificationSequence
    simulated_bench = "benches/tem-transmit.toml"

    def __init__(self, sequence: FieldVerificationSequence, bench: Bench) -> None:
        super().__init__(with_fine_steps(sequence, bench.cell), bench)

    def frequencies_to_review_hz(self) -> Array:
        """A measurement outranks a solution, so only a stated band can rule one out."""
        frequency_hz, cell = super().frequencies_to_review_hz(), self.bench.cell
        if not cell.solution:
            return frequency_hz
        low_hz, high_hz = cell.usable_band_hz
        return frequency_hz[(frequency_hz < low_hz) | (frequency_hz > high_hz)]

    def plan(self, preflight: Preflight) -> list[Step]:
        if added := self.sequence.is_added.sum():
            preflight.information.append(
                f"{added} frequencies are added where the solved cell has bumps; fine_steps = "
                "false leaves them out."
            )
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
