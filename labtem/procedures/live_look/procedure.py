"""The live look, as the workflow sees it."""

from collections.abc import Sequence

from labtem.analysis.spectrum import Spectrum
from labtem.config.bench import Bench
from labtem.procedures.live_look import measure, report
from labtem.procedures.live_look.analyse import LookResult, analyse
from labtem.procedures.live_look.estimate import Estimate, estimate
from labtem.procedures.live_look.sequence import LookSequence
from labtem.procedures.looks import FROZEN, HOLD, LAST, Look
from labtem.report.model import Section
from labtem.report.view import View
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array

_GRIDS_KEPT = 3


class LiveLook(Look[LookSequence, LookResult]):
    title = "Live look"
    model = LookSequence

    def __init__(self, sequence: LookSequence, bench: Bench) -> None:
        super().__init__(sequence, bench)
        self._estimates: dict[tuple[int, str], Estimate] = {}

    def plan(self, preflight: Preflight) -> list[Step]:
        return measure.plan(self.sequence, preflight)

    def channels(self) -> tuple[str]:
        return (self.sequence.channel,)

    def rests_on_e0(self) -> bool:
        return False

    def method_name(self) -> str:
        return "A look at one position, which is no test to any standard"

    def analyse(self, run: Run) -> LookResult:
        stages = (LAST, HOLD, FROZEN)
        return self.result_of([one for stage in stages for one in run.readings(stage)])

    def result_of(self, readings: Sequence[Reading]) -> LookResult:
        return analyse(readings, self.bench, self._estimate)

    def _estimate(self, frequency_hz: Array, channel: str) -> Estimate:
        """A grid's height scan takes longer than a sweep, so it is worked out once."""
        key = hash(frequency_hz.tobytes()), channel
        if not (found := self._estimates.get(key)):
            found = estimate(frequency_hz, channel, self.sequence, self.bench.cell)
            self._estimates = dict([*self._estimates.items(), (key, found)][-_GRIDS_KEPT:])
        return found

    def views(self, result: LookResult) -> list[View]:
        return report.views(result)

    def spectrum(self, result: LookResult) -> Spectrum:
        return report.spectrum(result, self.bench)

    def sections(self, result: LookResult) -> list[Section]:
        return report.sections(result, self.sequence, self.bench)
