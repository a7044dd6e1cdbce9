"""Emission limits, and the judgement of a spectrum against one."""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.units import Array, hertz, where

# No detector reads higher than one later in this list.
DETECTORS = ("average", "rms", "quasi-peak", "peak")
CLEAR_OF_NOISE_DB = 6.0


@dataclass(frozen=True)
class Segment:
    """The level is straight against log frequency."""

    start_hz: float
    stop_hz: float
    start_dbuv_m: float
    stop_dbuv_m: float
    distance_m: float
    detector: str = "quasi-peak"


@dataclass(frozen=True)
class Limit:
    """Segments may be listed for several distances; the first is the limit's own."""

    name: str
    segments: tuple[Segment, ...]

    @property
    def distance_m(self) -> float:
        return self.segments[0].distance_m

    def is_listed_at(self, distance_m: float) -> bool:
        return any(np.isclose(s.distance_m, distance_m) for s in self.segments)

    def at(self, frequency_hz: Array, distance_m: float) -> tuple[Array, Array]:
        """The level (NaN where there is none) and the index in DETECTORS of its detector.

        The tighter value holds at an edge. At an unlisted distance the level scales as 1/r.
        """
        listed = distance_m if self.is_listed_at(distance_m) else self.distance_m
        level = np.full(len(frequency_hz), np.inf)
        detector = np.zeros(len(frequency_hz), np.int8)
        for s in self.segments:
            if not np.isclose(s.distance_m, listed):
                continue
            inside = (frequency_hz >= s.start_hz * (1 - 1e-12)) & (
                frequency_hz <= s.stop_hz * (1 + 1e-12)
            )
            along = np.log(frequency_hz / s.start_hz) / np.log(s.stop_hz / s.start_hz)
            value = s.start_dbuv_m + along * (s.stop_dbuv_m - s.start_dbuv_m)
            tighter = inside & (value < level)
            level[tighter], detector[tighter] = value[tighter], DETECTORS.index(s.detector)
        level[np.isinf(level)] = np.nan
        return level + 20 * np.log10(listed / distance_m), detector


def judge(
    frequency_hz: Array,
    field_dbuv_m: Array,
    limit_dbuv_m: Array,
    *,
    noise_dbuv_m: Array | None = None,
    unreliable: dict[str, Array] | None = None,
    upper_bound: Array | None = None,
) -> Judgement:
    """A sound reading over the limit fails; otherwise any doubt makes the result inconclusive.

    `unreliable` maps a reason to the frequencies that can neither pass nor fail. `upper_bound`
    marks readings that can pass but not fail.
    """
    margin = limit_dbuv_m - field_dbuv_m
    limited = ~np.isnan(limit_dbuv_m)
    if not limited.any():
        return Judgement([Check.not_made("limit", "No frequency lies within the limit.")])
    over = margin < 0
    doubts = {"The field is not determined": np.isnan(field_dbuv_m), **(unreliable or {})}
    if noise_dbuv_m is not None:
        buried = field_dbuv_m < noise_dbuv_m + CLEAR_OF_NOISE_DB
        doubts["The noise floor is above the limit, or too near it,"] = buried & (
            over | (noise_dbuv_m > limit_dbuv_m)
        )
    if upper_bound is not None:
        unexplained = ~np.logical_or.reduce(list(doubts.values()))
        doubts["The peak is over the limit with no final reading"] = (
            over & upper_bound & unexplained
        )
    checks = [
        Check.not_made("soundness", f"{reason} at {where(frequency_hz, mask & limited)}.")
        for reason, mask in doubts.items()
        if (mask & limited).any()
    ]
    sound = limited & ~np.logical_or.reduce(list(doubts.values()))
    if not sound.any():
        return Judgement(checks)
    worst = np.flatnonzero(sound)[margin[sound].argmin()]
    at = hertz(frequency_hz[worst])
    if over[worst]:
        failure = Check.failed("limit", f"{-margin[worst]:.1f} dB over the limit at {at}.")
        return Judgement([failure, *checks])
    claim = f"The smallest margin is {margin[worst]:.1f} dB, at {at}."
    return Judgement([Check.passed("limit", claim), *checks], claim)


def highest_peaks(frequency_hz: Array, height: Array, apart_hz: Array, most: int) -> Array:
    """Indices of the highest points, each further than its `apart_hz` from any higher one."""
    free = ~np.isnan(height)
    found: list[int] = []
    for index in np.argsort(np.where(free, -height, np.inf), kind="stable")[: free.sum()]:
        if len(found) == most:
            break
        if free[index]:
            found.append(int(index))
            free[nearby(frequency_hz, frequency_hz[index], apart_hz[index])] = False
    return np.array(found, int)


def nearby(frequency_hz: Array, centre_hz: float, reach_hz: float) -> slice:
    """The part of a rising grid within reach of a frequency."""
    return slice(
        np.searchsorted(frequency_hz, centre_hz - reach_hz, "left"),
        np.searchsorted(frequency_hz, centre_hz + reach_hz, "right"),
    )
