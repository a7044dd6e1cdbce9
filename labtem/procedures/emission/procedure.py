"""The emission test, as the workflow sees it.

What needs the instrument libraries is imported where it is used, since saved files do not.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from labtem.actions.vna_calibration import CalibrationFindings, through_paths
from labtem.analysis.schemes import HYBRID
from labtem.analysis.spectrum import Spectrum
from labtem.analysis.verdict import Judgement
from labtem.config.document import Document
from labtem.errors import InputError
from labtem.procedures.base import FilesAnalysis
from labtem.procedures.emission import report, saved_files, spectrum
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.common import ScanningProcedure, files_analysis, with_checks
from labtem.procedures.emission.file_conditions import file_checks
from labtem.procedures.emission.predicted.advice import expected_interval
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.run_conditions import run_checks
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.requests import SavedFiles
from labtem.report.model import Section
from labtem.report.view import View
from labtem.store.run import Run

if TYPE_CHECKING:
    from labtem.procedures.emission.measure import Method
    from labtem.runner.preflight import Preflight
    from labtem.runner.preview import Previewer
    from labtem.runner.runner import Runner
    from labtem.runner.steps import Step


class Emission(ScanningProcedure[EmissionSequence, EmissionResult]):
    title = "Radiated emission"
    model = EmissionSequence

    @classmethod
    def default_bench(cls, sequence: EmissionSequence) -> str:
        return "benches/tem.toml" if sequence.the_scheme.channels == HYBRID else cls.simulated_bench

    def _method(self, preflight: Preflight) -> Method:
        from labtem.procedures.emission.measure import Method

        return Method(self.sequence, self.bench, preflight)

    def expectations(self) -> tuple[list[str], dict[str, object]]:
        text, keys = expected_interval(self.sequence, self.bench.cell)
        return [text], keys

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        from labtem.procedures.emission.phase_reference import reference_change

        return reference_change(runner, steps)

    def previewer(self) -> Previewer:
        from labtem.procedures.emission.preview import EmissionPreviewer

        return EmissionPreviewer(self.sequence, self.bench)

    def analyse(self, run: Run) -> EmissionResult:
        from labtem.procedures.emission.riding.lines import Lines
        from labtem.procedures.emission.riding.outcome import with_riding

        stages, notes = self._stored(run)
        calibration = self._vna_calibration(run)
        notes += calibration.warnings
        result = analyse(stages, self.sequence, self.bench, live=True, notes=notes)
        result = with_checks(result, run_checks(run, self.sequence))
        if lines := Lines.of(run, stages["scan"].readings, self.sequence, self.bench):
            result = with_riding(result, lines)
        if calibration.doubts:
            return result.judged(calibration.added_to(result.judgement or Judgement()))
        return result

    def _vna_calibration(self, run: Run) -> CalibrationFindings:
        if not self.sequence.vna_only:
            return CalibrationFindings()
        standing = (run.reading(entry.id) for entry in run.index() if not entry.superseded)
        return through_paths(standing, self.bench)

    def method_name(self) -> str:
        return report.method_name(self.sequence)

    def sections(self, result: EmissionResult) -> list[Section]:
        *sections, method = report.sections(result)
        if result.riding_lines:
            from labtem.procedures.emission.riding.outcome import riding_section

            sections.append(riding_section(result.riding_lines))
        return [*sections, method]

    def views(self, result: EmissionResult) -> list[View]:
        from labtem.procedures.emission.views import views

        return views(result)

    def spectrum(self, result: EmissionResult) -> Spectrum:
        return spectrum.spectrum_of(result.assessment, spectrum.conditions_of(result.assessment))

    @classmethod
    def spectrum_in(cls, saved: dict[str, Any]) -> Spectrum:
        return spectrum.spectrum_in(saved)

    @classmethod
    def analyse_files(cls, saved: SavedFiles) -> FilesAnalysis:
        if saved_files.is_for_the_port(saved):
            from labtem.procedures.emission.port.procedure import PortEmission

            return PortEmission.analyse_files(saved)
        sequence = saved_files.sequence_for(saved)
        document = Document.read(saved.bench) if saved.bench else Document.of_options()
        bench = saved_files.bench_for(saved, sequence.the_scheme, document)
        read = saved_files.read_saved(saved, sequence.the_scheme, bench)
        by_antenna = sequence.rides or any(path.antenna for path in bench.paths)
        if by_antenna and read.traces and read.stages["scan"].readings.phase_deg is not None:
            raise InputError(
                "a ratio to a reference antenna is no level; give a readings table with the "
                "analyser's levels and these phases"
            )
        result = analyse(read.stages, sequence, bench, live=False, notes=read.notes)
        checks, scope = file_checks(read, result.assessment, bool(saved.reading.trace))
        return files_analysis(
            cls(sequence, bench), with_checks(result, checks, scope), read, document
        )
