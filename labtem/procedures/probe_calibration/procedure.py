"""The probe calibration, as the workflow sees it."""

from labtem.procedures.base import Procedure
from labtem.procedures.probe_calibration import measure, report
from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult, analyse
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.procedures.probe_calibration.verdict import judge
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run


class ProbeCalibration(Procedure[ProbeCalibrationSequence, ProbeCalibrationResult]):
    title = "Probe calibration certificate"
    model = ProbeCalibrationSequence
    simulated_bench = "benches/tem-transmit.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, self.bench, preflight)

    def sets_field_by_e0(self) -> bool:
        return True

    def unused_keys(self) -> dict[str, str]:
        if self.sequence.linearity_fields or "rotator" in self.bench.motors:
            return {}
        return {"reference_frequency": "neither linearity nor isotropy is measured"}

    def analyse(self, run: Run) -> ProbeCalibrationResult:
        found = analyse(run, self.sequence, self.bench)
        return found.judged(judge(run, found, self.sequence, self.bench))

    def method_name(self) -> str:
        return "NBS Technical Note 1319, calibration of a probe in a TEM cell's standard field"

    def sections(self, result: ProbeCalibrationResult) -> list[Section]:
        return report.sections(result)
