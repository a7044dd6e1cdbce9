"""The nightly self-check, as the workflow sees it."""

import hashlib

from labtem.procedures.base import Procedure
from labtem.procedures.self_check import measure, report
from labtem.procedures.self_check.analyse import SelfCheckResult, analyse
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run


class SelfCheck(Procedure[SelfCheckSequence, SelfCheckResult]):
    title = "Self-check"
    model = SelfCheckSequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/reference-radiator.toml"

    @property
    def series(self) -> str:
        """Names all that must be the same for two nights to compare."""
        sequence, receiver = self.sequence, self.sequence.receiver
        radiator = (sequence.eut.name, sequence.eut.serial, sequence.listed_hz.tolist())
        method = (sequence.scheme, list(sequence.poses(self.bench)), sequence.drive)
        settings = (receiver.rbw, receiver.detector, receiver.attenuation, receiver.sweeps)
        return hashlib.sha256(repr(radiator + method + settings).encode()).hexdigest()[:12]

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def analyse(self, run: Run) -> SelfCheckResult:
        return analyse(run, self.sequence, self.bench)

    def sections(self, result: SelfCheckResult) -> list[Section]:
        return report.sections(result, self.sequence)
