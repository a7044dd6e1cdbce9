"""The emission test at the port, as the workflow sees it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from labtem.analysis.spectrum import Spectrum
from labtem.config.document import Document
from labtem.errors import InputError
from labtem.procedures.base import FilesAnalysis
from labtem.procedures.emission import saved_files
from labtem.procedures.emission.common import ScanningProcedure, files_analysis, with_checks
from labtem.procedures.emission.file_conditions import file_checks
from labtem.procedures.emission.port import files, report
from labtem.procedures.emission.port.analyse import PortResult, analyse, port_spectrum
from labtem.procedures.emission.port.sequence import PortSequence
from labtem.procedures.emission.run_conditions import run_checks
from labtem.procedures.emission.spectrum import reading_conditions
from labtem.procedures.requests import SavedFiles
from labtem.report.model import Section
from labtem.report.view import View
from labtem.store.run import Run
from labtem.units import Array

if TYPE_CHECKING:
    from labtem.procedures.emission.measure import Method
    from labtem.runner.preflight import Preflight
    from labtem.runner.preview import Previewer
    from labtem.runner.steps import Step


class PortEmission(ScanningProcedure[PortSequence, PortResult]):
    title = "Emission at the cell's port"
    model = PortSequence
    simulated_bench = "benches/ic.toml"
    simulated_world = "worlds/ic.toml"
    needs_e0 = False

    def _method(self, preflight: Preflight) -> Method:
        from labtem.procedures.emission.port.measure import PortMethod

        return PortMethod(self.sequence, self.bench, preflight)

    def plan(self, preflight: Preflight) -> list[Step]:
        preflight.cautions += self.sequence.blind_spots
        return super().plan(preflight)

    def rests_on_e0(self) -> bool:
        return False

    def placed_by_hand(self) -> Array:
        return np.zeros((0, 3, 3))  # nothing is known of how a saved trace's board lay

    def previewer(self) -> Previewer:
        from labtem.procedures.emission.port.measure import PortPreviewer

        return PortPreviewer(self.sequence, self.bench)

    def analyse(self, run: Run) -> PortResult:
        stages, notes = self._stored(run)
        result = analyse(stages, self.sequence, self.bench, live=True, notes=notes)
        return with_checks(result, run_checks(run, self.sequence))

    def method_name(self) -> str:
        return report.method_name(self.sequence)

    def sections(self, result: PortResult) -> list[Section]:
        return report.sections(result)

    def views(self, result: PortResult) -> list[View]:
        return report.views(result)

    def spectrum(self, result: PortResult) -> Spectrum:
        found = result.assessment.found
        conditions = {
            "Scheme": f"at the port, {len(found.scheme)} orientations",
            **reading_conditions(found),
        }
        return port_spectrum(result.assessment, conditions)

    @classmethod
    def with_limit(
        cls, sequence: Document, limit: str | Path | None, distance_m: float | None
    ) -> dict[str, Any]:
        if distance_m is not None:
            raise InputError("--distance is for a field at a test site, not a level at the port")
        return super().with_limit(sequence, limit, None)

    @classmethod
    def analyse_files(cls, saved: SavedFiles) -> FilesAnalysis:
        sequence, too_few = files.sequence_for(saved)
        document = Document.read(saved.bench) if saved.bench else Document.of_options()
        bench = files.bench_for(saved, document)
        read = saved_files.read_saved(saved, sequence.the_scheme, bench)
        result = analyse(read.stages, sequence, bench, live=False, notes=read.notes)
        checks, scope = file_checks(read, result.assessment, bool(saved.reading.trace))
        result = with_checks(result, [*too_few, *checks], scope)
        return files_analysis(cls(sequence, bench), result, read, document)
