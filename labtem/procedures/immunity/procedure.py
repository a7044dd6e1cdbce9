"""The immunity test, as the workflow sees it."""

import numpy as np

from labtem.procedures.base import Procedure
from labtem.procedures.immunity import report
from labtem.procedures.immunity.analyse import ImmunityResult, analyse
from labtem.procedures.immunity.measure import Method
from labtem.procedures.immunity.preview import ImmunityPreviewer
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.procedures.immunity.verdict import judge
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array


class Immunity(Procedure[ImmunitySequence, ImmunityResult]):
    title = "Radiated immunity"
    model = ImmunitySequence
    simulated_bench = "benches/tem-transmit.toml"
    analyses_partial_runs = True

    def plan(self, preflight: Preflight) -> list[Step]:
        return Method(self.sequence, self.bench, preflight).plan()

    def eut_rotations(self) -> Array:
        return np.array([position.rotation() for position in self.sequence.positions])

    def sets_field_by_e0(self) -> bool:
        return not self.sequence.forward_power

    def unused_keys(self) -> dict[str, str]:
        sequence, reasons = self.sequence, {}
        if sequence.monitor:
            reasons["reaction_time"] = "it is the operator's, and a monitor watches"
        if not sequence.modulation.depth:
            reasons["modulation.rate"] = "the depth is zero"
        if sequence.threshold.resolution >= sequence.threshold.range:
            reasons["threshold.resolution"] = "threshold.range leaves nothing to halve"
        return reasons

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        Method(self.sequence, self.bench, preflight).measure(runner, steps)

    def previewer(self) -> ImmunityPreviewer:
        return ImmunityPreviewer(self.sequence, self.bench)

    def analyse(self, run: Run) -> ImmunityResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(found, self.sequence, self.bench))

    def method_name(self) -> str:
        by = "a forward-power table" if self.sequence.forward_power else "net power"
        return f"IEC 61000-4-20, radiated immunity in a TEM waveguide, levelled by {by}"

    def sections(self, result: ImmunityResult) -> list[Section]:
        return report.sections(result, self.sequence)
