"""What a procedure is: all that the workflow knows of any test method."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.paths import SignalPath
from labtem.config.review.axes import review_axes
from labtem.config.review.cell import review_band, review_cell
from labtem.config.review.findings import Review
from labtem.config.review.fit import review_fit
from labtem.config.review.keys import review_bench_keys, review_sequence_keys, unused
from labtem.config.review.paths import review_corrections, review_paths
from labtem.config.review.source import review_room, review_source
from labtem.config.sequence import Sequence
from labtem.errors import InputError
from labtem.procedures.requests import RunOptions, RunSetup, SavedFiles
from labtem.procedures.result import Result
from labtem.report.model import Section
from labtem.report.view import View
from labtem.runner.preview import Previewer
from labtem.store.run import Run
from labtem.units import Array

if TYPE_CHECKING:  # analysing saved files should load no instrument library
    from labtem.analysis.spectrum import Spectrum
    from labtem.runner.preflight import Preflight
    from labtem.runner.runner import Runner
    from labtem.runner.steps import Step

S = TypeVar("S", bound=Sequence)
R = TypeVar("R", bound=Result)


class Procedure(Generic[S, R]):
    """Knows the test method, and no model of instrument.

    It needs a `title`, a `model` of its sequence file, `plan`, `analyse` and `sections`. The rest
    has defaults.
    """

    title: ClassVar[str]
    model: ClassVar[type[Sequence]]
    simulated_bench: ClassVar[str] = "benches/gtem.toml"
    simulated_world: ClassVar[str] = "worlds/eut.toml"
    analyses_partial_runs: ClassVar[bool] = False
    needs_e0: ClassVar[bool] = True
    gives_verdict: ClassVar[bool] = True  # if not, what would spoil a verdict is a warning
    needs_a_cell: ClassVar[bool] = True  # if not, a waveguide, a horn or an antenna will do
    stages_numbered_apart: ClassVar[tuple[str, ...]] = ()  # their position 2 is not the others'

    def __init__(self, sequence: S, bench: Bench) -> None:
        if bench.source and self.needs_a_cell:
            raise bench.source.refusal(f"procedure '{sequence.procedure}'")
        if self.needs_e0 and not bench.source:
            bench.cell.require_e0()
        self.sequence, self.bench = sequence, bench

    @classmethod
    def is_shipped(cls) -> bool:
        return cls.__module__.startswith("labtem.")

    @classmethod
    def default_bench(cls, sequence: S) -> str:
        """The bench that --simulate uses where the sequence names none."""
        return cls.simulated_bench

    def plan(self, preflight: Preflight) -> list[Step]:
        """The steps known beforehand. Refuses whatever the bench cannot do."""
        raise NotImplementedError

    def longest_route(self, steps: list[Step]) -> list[Step]:
        """The planned steps, with one in each pose to which the readings may call the run back."""
        return steps

    def expectations(self) -> tuple[list[str], dict[str, object]]:
        """What `labtem check` can foresee of the result: sentences, and keys of its JSON."""
        return [], {}

    def eut_rotations(self) -> Array:
        """(positions, 3, 3): how the EUT is turned. By default it stays upright."""
        return np.eye(3)[None]

    def placed_by_hand(self) -> Array:
        """The rotations that the report describes for saved files, which do not tell of theirs."""
        return self.eut_rotations()

    def channels(self) -> Collection[str]:
        """Those of the bench's paths that the result may rest on. By default, all."""
        return [path.channel for path in self.bench.paths]

    def corrected_paths(self, roles: Collection[str]) -> list[SignalPath]:
        """Those whose corrections a run with these instruments applies."""
        return [p for p in self.bench.paths if p.receiver in roles and p.channel in self.channels()]

    def rests_on_e0(self) -> bool:
        """If not, a cell whose facts contradict each other brings only a warning."""
        return True

    def sets_field_by_e0(self) -> bool:
        """If so, a stated e0 that is higher than the cell allows gives no pass."""
        return False

    def frequencies_to_review_hz(self) -> Array:
        """If any of these is outside the cell's usable band, the run cannot pass."""
        ends_hz = [end for band in self.sequence.bands for end in band.range_hz]
        return np.union1d(self.sequence.listed_hz, ends_hz)

    def unused_keys(self) -> dict[str, str]:
        """Why a key such as "receiver.rbw" has no effect here. It is told if the file gives it."""
        return {}

    def review(self, roles: Collection[str]) -> Review:
        """What is amiss in the set-up, as far as it bears on a run with these instruments."""
        bench, sequence, cell = self.bench, self.sequence, self.bench.cell
        findings = review_cell(cell, self.sets_field_by_e0())
        findings += review_band(cell, self.frequencies_to_review_hz())
        if not self.rests_on_e0():
            findings = [finding.as_caution() for finding in findings]
        if source := bench.source:
            findings += review_source(source, bench.transmit)
            findings += review_room(source, sequence, self.eut_rotations())
        else:
            findings += review_fit(cell, sequence.eut.size, self.eut_rotations())
        used = [p for p in bench.paths if p.receiver in roles and p.channel in self.channels()]
        findings += review_paths(used, sequence.span_hz)
        for sensor in bench.sensors.values():
            if sensor.meter in roles:
                findings += review_corrections(sensor.corrections, sequence.span_hz)
        findings += review_axes(bench, roles)
        findings += [*review_bench_keys(bench), *review_sequence_keys(sequence)]
        findings += unused(sequence, self.unused_keys())
        return Review(tuple(findings))

    def set_up(self, options: RunOptions) -> RunSetup:
        """Before a new run exists, and before any instrument is touched."""
        if options.history or options.baseline:
            raise InputError(
                "--history and --baseline are for a self-check; a bench file names its history as "
                "self_check.history"
            )
        return RunSetup()

    def before_measuring(self, run: Run) -> None:
        """In each sitting, once the instruments are connected."""

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        """A reason why new readings would not match the stored ones, if there is one."""
        return None

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        """Asks for readings by key.

        It may be started again at any time, so it must choose its steps from the sequence and
        from earlier readings alone.
        """
        runner.take(steps)

    def previewer(self) -> Previewer:
        """What the page and the terminal show of the readings as they are stored."""
        return Previewer()

    def after_run(self, run: Run, result: R | None) -> None:
        """Once the bench is safe. There is no result if a fault or a stop ended the sitting."""

    def analyse(self, run: Run) -> R:
        """The result and its verdict, from nothing but the stored run."""
        raise NotImplementedError

    def sections(self, result: R) -> list[Section]:
        """The procedure's own part of the report."""
        raise NotImplementedError

    def method_name(self) -> str:
        """The standard or publication that the test follows, for the report."""
        return self.title

    def spectrum(self, result: R) -> Spectrum | None:
        """The one trace by which `labtem compare` holds this result against another."""
        return None

    @classmethod
    def spectrum_in(cls, saved: dict[str, Any]) -> Spectrum | None:
        """The same from a result.json that has no spectrum.json beside it."""
        return None

    def views(self, result: R) -> list[View]:
        """The spectra that the browser lets a user zoom into, the main one first."""
        return []

    def export(self, run: Run, folder: Path, mark: str) -> None:
        """Write any files that `labtem export` should add to the raw readings and the result."""

    @classmethod
    def with_limit(
        cls, sequence: Document, limit: str | Path | None, distance_m: float | None
    ) -> dict[str, Any]:
        """The sequence's data, with what --limit and --distance gave in place of its own."""
        raise InputError("a limit and a distance apply only to an emission run")

    @classmethod
    def analyse_files(cls, saved: SavedFiles) -> FilesAnalysis:
        raise InputError(f"{saved.sequence.file.name} is no emission sequence")


@dataclass(frozen=True)
class FilesAnalysis:
    """`simulated` and `complete` are what the files say of themselves."""

    procedure: Procedure[Any, Any]
    result: Result
    simulated: bool
    complete: bool
    paths: tuple[SignalPath, ...] = ()  # those whose corrections were applied
