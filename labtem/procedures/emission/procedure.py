"""The emission test, as the workflow sees it.

What needs the instrument libraries is imported where it is used, since saved files do not.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from labtem.analysis.schemes import HYBRID
from labtem.procedures.base import Procedure
from labtem.procedures.emission import report
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.report.model import Section
from labtem.store.run import Run

if TYPE_CHECKING:
    from labtem.runner.preflight import Preflight
    from labtem.runner.runner import Runner
    from labtem.runner.steps import Step


class Emission(Procedure[EmissionSequence, EmissionResult]):
    title = "Radiated emission"
    model = EmissionSequence
    analyses_partial_runs = True

    @classmethod
    def default_bench(cls, sequence: EmissionSequence) -> str:
        return "benches/tem.toml" if sequence.the_scheme.channels == HYBRID else cls.simulated_bench

    def plan(self, preflight: Preflight) -> list[Step]:
        from labtem.procedures.emission.measure import Method

        return Method(self.sequence, self.bench, preflight).plan()

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        from labtem.procedures.emission.phase_reference import reference_change

        return reference_change(runner, steps)

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        from labtem.procedures.emission.measure import Method

        Method(self.sequence, self.bench, preflight).measure(runner, steps)

    def analyse(self, run: Run) -> EmissionResult:
        from labtem.procedures.emission.stages import stored_stages

        stages, notes = stored_stages(run, self.sequence, self.bench), []
        if scan := stages.get("scan"):
            for path in paths_for(self.sequence, self.bench).values():
                notes += path.warnings(scan.readings.frequency_hz)
        return analyse(stages, self.sequence, self.bench, live=True, notes=notes)

    def sections(self, result: EmissionResult) -> list[Section]:
        return report.sections(result)
