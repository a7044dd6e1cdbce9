"""The phase study, as the workflow sees it."""

from labtem.procedures.base import Procedure
from labtem.procedures.phase_study import measure, report
from labtem.procedures.phase_study.analyse import PhaseStudyResult, analyse
from labtem.procedures.phase_study.sequence import PhaseStudySequence
from labtem.procedures.phase_study.verdict import judge
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Run


class PhaseStudy(Procedure[PhaseStudySequence, PhaseStudyResult]):
    title = "Phase study"
    model = PhaseStudySequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/two-feeds.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def before_resuming(self, runner: Runner, steps: list[Step]) -> None:
        measure.restart_unfinished_part(runner.run, steps)

    def analyse(self, run: Run) -> PhaseStudyResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(found, self.sequence))

    def sections(self, result: PhaseStudyResult) -> list[Section]:
        return report.sections(result)
