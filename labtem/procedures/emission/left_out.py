"""Readings in saved traces that the result leaves out, and that must not hide a failure.

They are the ends of traces that others lack, and the traces of a file that were not chosen.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from labtem.analysis.limits import DETECTORS, Limit
from labtem.analysis.verdict import Check
from labtem.formats.exports import Trace
from labtem.formats.grids import detector_rank, within
from labtem.procedures.emission.conditions import limited, limits_rbw_hz
from labtem.units import Array, hertz, rounded_hz, where

# The margin in dB at some frequencies, from one trace a position and channel.
Margin = Callable[[Array, list[Trace]], Array]


def _shown_hz(frequency_hz: Array) -> Array:
    """The traces' own RBWs may differ or be unknown, so the limits' stands in."""
    return rounded_hz(frequency_hz, limits_rbw_hz(frequency_hz))


@dataclass(frozen=True)
class Excess:
    over_db: float
    frequency_hz: float
    fails: bool

    def __str__(self) -> str:
        (at_hz,) = _shown_hz(np.array([self.frequency_hz]))
        return f"{self.over_db:.1f} dB over the limit at {hertz(at_hz)}"


@dataclass(frozen=True, eq=False)
class LeftOut:
    """`judged_hz` is the result's grid. `can_fail` says that a lower bound is one of its field."""

    traces: list[Trace]
    judged_hz: Array
    limit: Limit
    margin: Margin
    can_fail: bool = True

    def range_checks(self) -> list[Check]:
        low_hz, high_hz = self.judged_hz[[0, -1]]
        ends = [t.frequency_hz[~within(t.frequency_hz, low_hz, high_hz)] for t in self.traces]
        cut_hz = np.unique(np.concatenate(ends))
        cut_hz = cut_hz[limited(self.limit, cut_hz)]
        if not len(cut_hz):
            return []
        if excess := self._excess(cut_hz, self.traces):
            detail = f"Beyond the range that all traces have, some are already {excess}."
            return [(Check.failed if excess.fails else Check.not_made)("ranges", detail)]
        unread = np.maximum(low_hz - cut_hz, cut_hz - high_hz) > limits_rbw_hz(cut_hz)
        if not unread.any():
            return []
        detail = (
            f"Only some positions were read at {where(_shown_hz(cut_hz), unread)}; save them all "
            "over the same range."
        )
        return [Check.not_made("ranges", detail)]

    def trace_checks(self, chosen_by_user: bool) -> tuple[list[Check], list[str]]:
        """The checks, and sentences for the scope.

        A detector that reads higher than the chosen one may be over without failing: that is
        what a quasi-peak trace beside a peak trace is for.
        """
        over, scope, fails = [], [], False
        for number, traces, grid, reads_higher in self._other_traces():
            if not (excess := self._excess(grid, traces)):
                continue
            if reads_higher:
                scope.append(f"Trace {number}, by a detector that reads higher, is {excess}.")
            else:
                over.append(f"Trace {number}, which was not taken, is {excess}.")
                fails |= excess.fails and not chosen_by_user
        if over:
            detail = " ".join([*over, "If it is not this EUT's, save the files without it."])
            return [(Check.failed if fails else Check.not_made)("other traces", detail)], scope
        if any(trace.others for trace in self.traces):
            return [Check.passed("other traces", "They hide no failure.")], scope
        return [], scope

    def _other_traces(self) -> Iterator[tuple[int, list[Trace], Array, bool]]:
        """Each number's traces, with the chosen one where a file has none of that number."""
        for number in sorted({n for trace in self.traces for n in trace.others}):
            pairs = [(t.others[number], t) for t in self.traces if number in t.others]
            rising = [(other, chosen) for other, chosen in pairs if self._adds_to(other, chosen)]
            if not rising:
                continue
            grid = np.unique(np.concatenate([other.frequency_hz for other, _ in pairs]))
            reads_higher = all(_clears(chosen, other) for other, chosen in rising)
            traces = [trace.others.get(number, trace) for trace in self.traces]
            yield number, traces, grid[limited(self.limit, grid)], reads_higher

    def _adds_to(self, other: Trace, chosen: Trace) -> bool:
        """Whether it can show a failure that the chosen trace does not."""
        if detector_rank(other) < detector_rank(chosen) and self._is_averaged(other.frequency_hz):
            return True
        same_grid = np.array_equal(other.frequency_hz, chosen.frequency_hz)
        return not same_grid or bool((other.level_dbm > chosen.level_dbm).any())

    def _is_averaged(self, frequency_hz: Array) -> bool:
        averages = (s for s in self.limit.segments if s.detector == "average")
        return any(segment.holds(frequency_hz).any() for segment in averages)

    def _excess(self, frequency_hz: Array, traces: list[Trace]) -> Excess | None:
        if not len(frequency_hz):
            return None
        margin_db = self.margin(frequency_hz, traces)
        if not (margin_db < 0).any():
            return None
        worst = np.nanargmin(margin_db)
        # A peak may be far over an average limit and still meet it.
        comparable = not self._is_averaged(frequency_hz[[worst]]) or all(
            DETECTORS[detector_rank(trace)] == "average" for trace in traces
        )
        return Excess(-margin_db[worst], frequency_hz[worst], self.can_fail and comparable)


def _clears(chosen: Trace, other: Trace) -> bool:
    """Whether the chosen trace reads the same range, by a detector that weights pulses less."""
    covered = within(other.frequency_hz, chosen.frequency_hz[0], chosen.frequency_hz[-1]).all()
    return bool(covered) and detector_rank(other) > detector_rank(chosen)
