"""The survey: sweep every S-parameter of the empty cell."""

from dataclasses import replace

from labtem.actions.ratio import empty_cell_on_vna, vna_sweep
from labtem.actions.vna_calibration import needing_calibration
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.survey import report
from labtem.procedures.survey.analyse import SurveyResult, analyse, cell_length_m, port_numbers
from labtem.procedures.survey.sequence import SurveySequence
from labtem.procedures.survey.verdict import judge, ripple_checks
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.store.run import Run
from labtem_drivers import RatioSweep


class Survey(Procedure[SurveySequence, SurveyResult]):
    title = "Cell survey"
    model = SurveySequence
    simulated_bench = "benches/tem-vna.toml"
    simulated_world = "worlds/imperfect-cell.toml"

    def plan(self, preflight: Preflight) -> list[Step]:
        sequence, ports = self.sequence, port_numbers(self.bench.cell)
        if sequence.frequencies or sequence.bands:
            raise InputError(
                "a survey sweeps from stop/points up to `stop`; it takes no other frequencies"
            )
        cabling = empty_cell_on_vna(two_port=len(ports) == 2)
        # The time-domain transform needs frequencies that are multiples of the first.
        start_hz = sequence.stop / sequence.points
        steps = []
        for parameter in (f"S{i}{j}" for i in ports for j in ports):
            sweep = RatioSweep(
                parameter,
                start_hz,
                sequence.stop,
                sequence.points,
                sequence.if_bandwidth,
                sequence.drive,
            )
            key = Key("survey", channel=parameter)
            steps.append(Step(key, vna_sweep(preflight, sweep), setup=cabling))
        return steps

    def channels(self) -> tuple[str, ...]:
        return ()

    def rests_on_e0(self) -> bool:
        return False

    def analyse(self, run: Run) -> SurveyResult:
        found = analyse(run, self.sequence, self.bench.cell)
        cutoff_hz, max_vswr = self.bench.cell.tem_band_top_hz, self.sequence.max_vswr
        judgement = judge(found.frequency_hz, found.s_parameters, cutoff_hz, max_vswr)
        if max_vswr:
            length_m = cell_length_m(self.bench.cell)
            judgement = judgement.with_checks(
                ripple_checks(found.frequency_hz, cutoff_hz, length_m)
            )
        calibration = needing_calibration(run.readings("survey"))
        found = replace(found, warnings=calibration.warnings, uncorrected=bool(calibration.doubts))
        return found.judged(calibration.added_to(judgement))

    def method_name(self) -> str:
        return "labtem's cell survey: match, resonances and impedance profile, by VNA"

    def sections(self, result: SurveyResult) -> list[Section]:
        return report.sections(result)
