"""The nightly self-check, as the workflow sees it."""

import getpass
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from labtem.analysis.schemes import get_scheme
from labtem.config.paths import SignalPath
from labtem.formats.text import printable
from labtem.procedures.base import Procedure
from labtem.procedures.requests import RunOptions, RunSetup
from labtem.procedures.self_check import measure, recording, report
from labtem.procedures.self_check.analyse import SelfCheckResult, analyse
from labtem.procedures.self_check.facts import Baseline, NightOptions
from labtem.procedures.self_check.history import History
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array


class SelfCheck(Procedure[SelfCheckSequence, SelfCheckResult]):
    title = "Self-check"
    model = SelfCheckSequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/reference-radiator.toml"

    def set_up(self, options: RunOptions) -> RunSetup:
        history = History.of_bench(self.bench, options.bench_folder)
        if options.history:
            history = History(options.history)
        baseline = None
        if options.baseline:
            reason = options.reason or "no reason was given"
            baseline = Baseline(by=printable(options.by or _user()), reason=printable(reason))
        return RunSetup(
            facts=(NightOptions(history=str(history.folder.resolve()), baseline=baseline),),
            runs_folder=history.folder / "runs",
            simulated_night=history.count(self.bench.name, simulated=True),
        )

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def eut_rotations(self) -> Array:
        rotations = get_scheme(self.sequence.scheme).rotations
        return np.array([rotations[position - 1] for position in self.sequence.poses(self.bench)])

    def channels(self) -> tuple[str, ...]:
        return "a", "reflection"

    def rests_on_e0(self) -> bool:
        return bool(self.sequence.certificate and self.sequence.certificate.is_power)

    def unused_keys(self) -> dict[str, str]:
        if self.bench.find_path("reflection", "vna"):
            return {}
        return {"receiver.if_bandwidth": "it is the VNA's, and the bench has no reflection path"}

    def before_measuring(self, run: Run) -> None:
        recording.fix_reference(run, self.sequence, self.bench)
        self.after_run(run, None)  # lists the night as unfinished, in case it never ends

    def after_run(self, run: Run, result: SelfCheckResult | None) -> None:
        entry = recording.entry_of(run, self.sequence, self.bench, result)
        recording.history_of(run).record([entry])

    def analyse(self, run: Run) -> SelfCheckResult:
        return analyse(run, self.sequence, self.bench)

    def method_name(self) -> str:
        return "labtem's self-check: a reference radiator's lines against their reference levels"

    def corrected_paths(self, roles: Collection[str]) -> list[SignalPath]:
        used = ("a", "analyser"), ("reflection", "vna")
        return [p for p in super().corrected_paths(roles) if (p.channel, p.receiver) in used]

    def sections(self, result: SelfCheckResult) -> list[Section]:
        return report.sections(result, self.sequence)


def _user() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return "an unknown user"
