"""Which frequencies a spectrum stands for, and how they lie against a limit's."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labtem.units import Array, hertz

Ranges = list[tuple[float, float]]  # rising and apart; a spot frequency starts and stops at once

_FEWEST_IN_A_TRACE = 20
_FEWEST_IN_A_WIDE_TRACE, _WIDE_STEP_HZ = 101, 2e6
_NEIGHBOURS = 5
_UNEVEN = 1.5  # a step this many times its neighbours' is a gap
_ROUNDING = 1e-6
_MOST_NAMED = 4


@dataclass(frozen=True)
class Coverage:
    judged_hz: Ranges
    """Limited and measured."""
    unmeasured_hz: Ranges
    """Limited only."""
    unjudged_hz: Ranges
    """Measured only."""

    def leaving_out(self, ranges: Ranges) -> "Coverage":
        """These were measured, and are not judged though they may have a limit."""
        left_out = _shared(self.judged_hz, _union(ranges))
        unjudged = _union([*self.unjudged_hz, *left_out])
        return Coverage(_without(self.judged_hz, left_out), self.unmeasured_hz, unjudged)


def joined(frequency_hz: Array, rbw_hz: Array, spot: Array | bool) -> Array:
    """For each step between two points, whether all that lies between them was listened to.

    It was if they are within an RBW, or are neighbours in an evenly swept trace.
    """
    step_hz = np.diff(frequency_hz)
    within_rbw: Array = step_hz <= (rbw_hz[1:] + rbw_hz[:-1]) / 2 * (1 + _ROUNDING)
    if len(frequency_hz) < _FEWEST_IN_A_TRACE or within_rbw.all():
        return within_rbw
    padded_hz = np.pad(step_hz, _NEIGHBOURS)
    usual_hz = np.median(sliding_window_view(padded_hz, _NEIGHBOURS), axis=1)
    before_hz, after_hz = usual_hz[: len(step_hz)], usual_hz[-len(step_hz) :]
    even = step_hz <= _UNEVEN * np.maximum(before_hz, after_hz)
    if len(frequency_hz) < _FEWEST_IN_A_WIDE_TRACE:  # more likely a clock's harmonics
        even &= step_hz < _WIDE_STEP_HZ
    swept = ~np.broadcast_to(spot, frequency_hz.shape)
    return within_rbw | (even & swept[1:] & swept[:-1])


def measured_ranges(frequency_hz: Array, is_joined: Array) -> Ranges:
    starts_hz = frequency_hz[np.append(True, ~is_joined)]
    stops_hz = frequency_hz[np.append(~is_joined, True)]
    return list(zip(starts_hz.tolist(), stops_hz.tolist(), strict=True))


def coverage(measured: Ranges, limited: Iterable[tuple[float, float]]) -> Coverage:
    limited = _union(limited)
    judged = _shared(measured, limited)
    swept = [(start, stop) for start, stop in judged if start < stop]
    return Coverage(judged, _without(limited, swept), _without(measured, limited))


def _shared(ranges: Ranges, others: Ranges) -> Ranges:
    shared = [(max(a, c), min(b, d)) for a, b in ranges for c, d in others]
    return [(start, stop) for start, stop in shared if start <= stop]


def _union(ranges: Iterable[tuple[float, float]]) -> Ranges:
    merged: Ranges = []
    for start, stop in sorted(ranges):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(stop, merged[-1][1])
        else:
            merged.append((start, stop))
    return merged


def _without(ranges: Ranges, taken: Ranges) -> Ranges:
    left: Ranges = []
    for start, stop in ranges:
        cuts = [(low, high) for low, high in taken if low <= stop and high >= start]
        if not cuts:
            left.append((start, stop))
            continue
        edges = [start, *(edge for cut in cuts for edge in cut), stop]
        pieces = zip(edges[::2], edges[1::2], strict=True)
        left += [(low, high) for low, high in pieces if high > low * (1 + _ROUNDING)]
    return left


def in_words(ranges: Ranges, most: int = _MOST_NAMED) -> str:
    """As in '30 MHz to 1 GHz, the spot frequency 1.2 GHz'."""
    spans = [f"{hertz(start)} to {hertz(stop)}" for start, stop in ranges if start < stop]
    spots = [hertz(start) for start, stop in ranges if start == stop]
    if len(spans) > most:
        spans = [spans[0], f"{len(spans) - 2} more ranges", spans[-1]]
    if len(spots) > most:
        spans.append(f"{len(spots)} spot frequencies from {spots[0]} to {spots[-1]}")
    elif spots:
        noun = "frequencies" if spots[1:] else "frequency"
        spans.append(f"the spot {noun} {', '.join(spots)}")
    return ", ".join(spans)
