"""The emission test, as the workflow sees it.

What needs the instrument libraries is imported where it is used, since saved files do not.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from labtem.actions.vna_calibration import CalibrationFindings, through_paths
from labtem.analysis.schemes import HYBRID
from labtem.analysis.spectrum import Spectrum
from labtem.analysis.verdict import Check, Judgement
from labtem.config.document import Document
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.formats.marks import INCOMPLETE, SIMULATED
from labtem.formats.readings_table import HEADER, readings_rows
from labtem.formats.writers import write_csv
from labtem.procedures.base import FilesAnalysis, Procedure
from labtem.procedures.emission import report, saved_files, spectrum
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.file_conditions import file_checks
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.predicted.advice import expected_interval
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.run_conditions import plan_cautions, run_checks
from labtem.procedures.emission.sequence import EmissionSequence, with_choices
from labtem.procedures.emission.unused import unused_keys
from labtem.procedures.requests import SavedFiles
from labtem.report.model import Section
from labtem.report.view import View
from labtem.store.run import Run
from labtem.units import Array

if TYPE_CHECKING:
    from labtem.runner.preflight import Preflight
    from labtem.runner.preview import Previewer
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

        steps = Method(self.sequence, self.bench, preflight).plan()
        preflight.cautions += plan_cautions(self.sequence)
        return steps

    def longest_route(self, steps: list[Step]) -> list[Step]:
        from labtem.procedures.emission.route import with_finals

        return with_finals(steps) if self.sequence.final else steps

    def expectations(self) -> tuple[list[str], dict[str, object]]:
        text, keys = expected_interval(self.sequence, self.bench.cell)
        return [text], keys

    def eut_rotations(self) -> Array:
        return np.array(self.sequence.the_scheme.rotations)

    def channels(self) -> tuple[str, ...]:
        own = self.sequence.the_scheme.channels
        return (*own, "a", "b") if own == HYBRID else own

    def frequencies_to_review_hz(self) -> Array:
        return np.zeros(0)  # the verdict holds each one against the cell's band

    def unused_keys(self) -> dict[str, str]:
        return unused_keys(self.sequence)

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        from labtem.procedures.emission.phase_reference import reference_change

        return reference_change(runner, steps)

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        from labtem.procedures.emission.measure import Method

        Method(self.sequence, self.bench, preflight).measure(runner, steps)

    def previewer(self) -> Previewer:
        from labtem.procedures.emission.preview import EmissionPreviewer

        return EmissionPreviewer(self.sequence, self.bench)

    def analyse(self, run: Run) -> EmissionResult:
        from labtem.procedures.emission.riding.lines import Lines
        from labtem.procedures.emission.riding.outcome import with_riding
        from labtem.procedures.emission.stages import stored_stages

        stages, notes = stored_stages(run, self.sequence, self.bench), []
        if scan := stages.get("scan"):
            for path in paths_for(self.sequence, self.bench).values():
                notes += path.warnings(scan.readings.frequency_hz)
        calibration = self._vna_calibration(run)
        notes += calibration.warnings
        result = analyse(stages, self.sequence, self.bench, live=True, notes=notes)
        result = _with_checks(result, run_checks(run, self.sequence))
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

    def corrected_paths(self, roles: Collection[str]) -> list[SignalPath]:
        with suppress(InputError):  # a bench that lacks them has corrected nothing
            paths = paths_for(self.sequence, self.bench)
            by_vna = [self.bench.path(c, "vna") for c in paths] if self.sequence.rides else []
            return [path for path in (*paths.values(), *by_vna) if path.receiver in roles]
        return []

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

    def export(self, run: Run, folder: Path, mark: str) -> None:
        from labtem.procedures.emission.stages import stored_stages

        if stages := stored_stages(run, self.sequence, self.bench):
            write_csv(folder / "readings.csv", HEADER, readings_rows(stages), mark)

    @classmethod
    def with_limit(
        cls, sequence: Document, limit: str | Path | None, distance_m: float | None
    ) -> dict[str, Any]:
        return with_choices(sequence, limit, distance_m)

    @classmethod
    def analyse_files(cls, saved: SavedFiles) -> FilesAnalysis:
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
        checks, scope = file_checks(read, sequence, bench, bool(saved.reading.trace))
        return FilesAnalysis(
            cls(sequence, bench),
            _with_checks(result, checks, scope),
            simulated=SIMULATED in read.marks or bool(document.simulated_tables),
            complete=INCOMPLETE not in read.marks,
            paths=tuple(saved_files.paths_of(read.stages, bench)) if read.traces else (),
        )


def _with_checks(
    result: EmissionResult, checks: Sequence[Check], scope: Sequence[str] = ()
) -> EmissionResult:
    return result.judged(result.judgement and result.judgement.with_checks(checks, scope))
