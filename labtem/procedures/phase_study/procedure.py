"""The phase study, as the workflow sees it."""

from collections.abc import Collection

from labtem.config.paths import SignalPath
from labtem.procedures.base import Procedure
from labtem.procedures.phase_study import measure, report
from labtem.procedures.phase_study.analyse import PhaseStudyResult, analyse
from labtem.procedures.phase_study.sequence import PhaseStudySequence
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array


class PhaseStudy(Procedure[PhaseStudySequence, PhaseStudyResult]):
    title = "Phase study"
    model = PhaseStudySequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/two-feeds.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def eut_rotations(self) -> Array:
        return self.sequence.rotations

    def channels(self) -> tuple[str, ...]:
        return ("a",)

    def unused_keys(self) -> dict[str, str]:
        if self.sequence.check_vna:
            return {}
        keys = ("check_level", "phase_tolerance", "receiver.if_bandwidth")
        return dict.fromkeys(keys, "check_vna is false")

    def before_resuming(self, runner: Runner, steps: list[Step]) -> None:
        measure.restart_unfinished_part(runner.run, steps)

    def analyse(self, run: Run) -> PhaseStudyResult:
        return analyse(run, self.sequence, self.bench)

    def method_name(self) -> str:
        return (
            "labtem's phase study: the three positions of IEC 61000-4-20 against "
            f"{self.sequence.scheme}, with two locked sources"
        )

    def corrected_paths(self, roles: Collection[str]) -> list[SignalPath]:
        return [path for path in super().corrected_paths(roles) if path.receiver == "analyser"]

    def sections(self, result: PhaseStudyResult) -> list[Section]:
        return report.sections(result)
