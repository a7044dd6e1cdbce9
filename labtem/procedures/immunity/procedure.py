"""The immunity test, as the workflow sees it."""

import numpy as np

from labtem.actions.gauges.far_port import CHANNEL
from labtem.errors import BenchFault
from labtem.formats.text import printable
from labtem.procedures.base import Procedure
from labtem.procedures.immunity import report
from labtem.procedures.immunity.analyse import ImmunityResult, analyse
from labtem.procedures.immunity.measure import Method
from labtem.procedures.immunity.preview import ImmunityPreviewer
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.procedures.immunity.verdict import judge
from labtem.report.model import Section
from labtem.report.source import source_sections
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array

_LEVELLED_BY = {
    "meters": "net power",
    "analyser": "the analyser",
    "probe": "a probe",
    "gain": "the stated gain",
}


class Immunity(Procedure[ImmunitySequence, ImmunityResult]):
    title = "Radiated immunity"
    model = ImmunitySequence
    needs_a_cell = False
    simulated_bench = "benches/tem-transmit.toml"
    analyses_partial_runs = True

    def plan(self, preflight: Preflight) -> list[Step]:
        return Method(self.sequence, self.bench, preflight).plan()

    def eut_rotations(self) -> Array:
        return np.array([position.rotation() for position in self.sequence.positions])

    def sets_field_by_e0(self) -> bool:
        return self._levelled_by in ("net power", "the analyser", "the stated gain")

    @property
    def _levelled_by(self) -> str:
        if self.sequence.forward_power:
            return "a forward-power table"
        if self.sequence.calibration:
            return "a stored calibration"
        return _LEVELLED_BY[self.bench.transmit.level_by if self.bench.transmit else "meters"]

    def channels(self) -> list[str]:
        return [CHANNEL]

    def unused_keys(self) -> dict[str, str]:
        sequence, reasons = self.sequence, {}
        if sequence.monitor:
            reasons["reaction_time"] = "it is the operator's, and a monitor watches"
        if not sequence.modulation.depth:
            reasons["modulation.rate"] = reasons["modulation.conserve_peak"] = "the depth is zero"
        if sequence.threshold.resolution >= sequence.threshold.range:
            reasons["threshold.resolution"] = "threshold.range leaves nothing to halve"
        return reasons

    def before_measuring(self, run: Run) -> None:
        stored, found = self.sequence.calibration, printable(run.identities.get("generator", ""))
        if stored and stored.generator != found:
            raise BenchFault(
                f"{stored.curve.name} was made with the generator {stored.generator!r}, but this "
                f"one is {found!r}; calibrate again"
            )

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        Method(self.sequence, self.bench, preflight).measure(runner, steps)

    def previewer(self) -> ImmunityPreviewer:
        return ImmunityPreviewer(self.sequence, self.bench)

    def analyse(self, run: Run) -> ImmunityResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(found, self.sequence, self.bench))

    def method_name(self) -> str:
        if source := self.bench.source:
            return (
                f"Radiated immunity in the {source.noun}'s field, levelled by {self._levelled_by}"
            )
        return (
            f"IEC 61000-4-20, radiated immunity in a TEM waveguide, levelled by {self._levelled_by}"
        )

    def sections(self, result: ImmunityResult) -> list[Section]:
        sequence, bench = self.sequence, self.bench
        of_source = source_sections(bench.source, sequence.listed_hz, sequence.carrier_v_m)
        return [*report.sections(result, sequence, bench.facing), *of_source]
