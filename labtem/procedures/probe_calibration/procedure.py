"""The probe calibration, as the workflow sees it."""

from labtem.procedures.base import Procedure
from labtem.procedures.probe_calibration import measure, report
from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult, analyse
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.procedures.probe_calibration.verdict import judge
from labtem.report.model import Section
from labtem.report.source import source_sections
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run


class ProbeCalibration(Procedure[ProbeCalibrationSequence, ProbeCalibrationResult]):
    title = "Probe calibration certificate"
    model = ProbeCalibrationSequence
    simulated_bench = "benches/tem-transmit.toml"
    needs_a_cell = False
    stages_numbered_apart = ("isotropy",)

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def sets_field_by_e0(self) -> bool:
        return True

    def unused_keys(self) -> dict[str, str]:
        reasons = {}
        if not (self.sequence.linearity_fields or "rotator" in self.bench.motors):
            reasons["reference_frequency"] = "neither linearity nor isotropy is measured"
        if source := self.bench.source:
            reasons["above_cutoff"] = f"the {source.noun} is never used outside its range"
        return reasons

    def analyse(self, run: Run) -> ProbeCalibrationResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(run, found, self.sequence, self.bench))

    def method_name(self) -> str:
        maker = f"the {source.noun}" if (source := self.bench.source) else "a TEM cell"
        return f"NBS Technical Note 1319, calibration of a probe in {maker}'s standard field"

    def sections(self, result: ProbeCalibrationResult) -> list[Section]:
        of_source = source_sections(self.bench.source, result.frequency_hz, self.sequence.field)
        return [*report.sections(result), *of_source]
