"""What the emission test and the test at the port do alike."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from labtem.analysis.readings import Stage
from labtem.analysis.schemes import HYBRID
from labtem.analysis.verdict import Check
from labtem.config.document import Document
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.formats.marks import INCOMPLETE, SIMULATED
from labtem.formats.readings_table import HEADER, readings_rows
from labtem.formats.writers import write_csv
from labtem.procedures.base import FilesAnalysis, Procedure
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.run_conditions import plan_cautions
from labtem.procedures.emission.saved_files import SavedReadings, paths_of
from labtem.procedures.emission.sequence import EmissionSequence, with_choices
from labtem.procedures.emission.unused import unused_keys
from labtem.procedures.result import Result
from labtem.store.run import Run
from labtem.units import Array

if TYPE_CHECKING:
    from labtem.procedures.emission.measure import Method
    from labtem.runner.preflight import Preflight
    from labtem.runner.runner import Runner
    from labtem.runner.steps import Step

S = TypeVar("S", bound=EmissionSequence)
R = TypeVar("R", bound=Result)


class ScanningProcedure(Procedure[S, R]):
    """An ambient scan, a scan in each position, final readings, and the first position again."""

    analyses_partial_runs = True

    def _method(self, preflight: Preflight) -> Method:
        raise NotImplementedError

    def _stored(self, run: Run) -> tuple[dict[str, Stage], list[str]]:
        """The readings at the port, and warnings of the corrections that brought them there."""
        from labtem.procedures.emission.stages import stored_stages

        stages, notes = stored_stages(run, self.sequence, self.bench), []
        if scan := stages.get("scan"):
            for path in paths_for(self.sequence, self.bench).values():
                notes += path.warnings(scan.readings.frequency_hz)
        return stages, notes

    def plan(self, preflight: Preflight) -> list[Step]:
        steps = self._method(preflight).plan()
        preflight.cautions += plan_cautions(self.sequence)
        return steps

    def longest_route(self, steps: list[Step]) -> list[Step]:
        from labtem.procedures.emission.route import with_finals

        return with_finals(steps) if self.sequence.final else steps

    def eut_rotations(self) -> Array:
        return np.array(self.sequence.the_scheme.rotations)

    def channels(self) -> tuple[str, ...]:
        own = self.sequence.the_scheme.channels
        return (*own, "a", "b") if own == HYBRID else own

    def frequencies_to_review_hz(self) -> Array:
        return np.zeros(0)  # the verdict holds each one against the cell's band

    def unused_keys(self) -> dict[str, str]:
        return unused_keys(self.sequence)

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        self._method(preflight).measure(runner, steps)

    def corrected_paths(self, roles: Collection[str]) -> list[SignalPath]:
        with suppress(InputError):  # a bench that lacks them has corrected nothing
            paths = paths_for(self.sequence, self.bench)
            by_vna = [self.bench.path(c, "vna") for c in paths] if self.sequence.rides else []
            return [path for path in (*paths.values(), *by_vna) if path.receiver in roles]
        return []

    def export(self, run: Run, folder: Path, mark: str) -> None:
        from labtem.procedures.emission.stages import stored_stages

        if stages := stored_stages(run, self.sequence, self.bench):
            write_csv(folder / "readings.csv", HEADER, readings_rows(stages), mark)

    @classmethod
    def with_limit(
        cls, sequence: Document, limit: str | Path | None, distance_m: float | None
    ) -> dict[str, Any]:
        return with_choices(sequence, limit, distance_m)


def with_checks(result: R, checks: Sequence[Check], scope: Sequence[str] = ()) -> R:
    return result.judged(result.judgement and result.judgement.with_checks(checks, scope))


def files_analysis(
    procedure: Procedure[Any, R], result: R, read: SavedReadings, bench_file: Document
) -> FilesAnalysis:
    return FilesAnalysis(
        procedure,
        result,
        simulated=SIMULATED in read.marks or bool(bench_file.simulated_tables),
        complete=INCOMPLETE not in read.marks,
        paths=tuple(paths_of(read.stages, procedure.bench)) if read.traces else (),
    )
