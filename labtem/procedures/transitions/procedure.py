"""The transitions' measurement, as the workflow sees it."""

from collections.abc import Collection

from labtem.config.review.findings import Review
from labtem.procedures.base import Procedure
from labtem.procedures.transitions import measure, report
from labtem.procedures.transitions.analyse import TransitionsResult, analyse
from labtem.procedures.transitions.sequence import TransitionsSequence
from labtem.procedures.transitions.verdict import shift_findings
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run


class Transitions(Procedure[TransitionsSequence, TransitionsResult]):
    title = "Cell transitions"
    model = TransitionsSequence
    simulated_bench = "benches/tem-vna.toml"
    simulated_world = "worlds/mismatched-dipole.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def channels(self) -> tuple[str, ...]:
        return self.sequence.channels

    def rests_on_e0(self) -> bool:
        return False

    def review(self, roles: Collection[str]) -> Review:
        shift = shift_findings(self.sequence.shift, self.bench.cell)
        return Review((*super().review(roles).findings, *shift))

    def analyse(self, run: Run) -> TransitionsResult:
        return analyse(run, self.sequence, self.bench)

    def method_name(self) -> str:
        return "labtem's measurement of the mismatch of a two-port cell's transitions, by VNA"

    def sections(self, result: TransitionsResult) -> list[Section]:
        return report.sections(result)
