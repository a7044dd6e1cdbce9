"""What lies between the scan's points: a final reading, or a narrow band of the limit."""

from dataclasses import replace

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.verdict import Check
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.seen import Seen
from labtem.units import hertz


def final_checks(found: Levels) -> list[Check]:
    """A final reading that is on no point of the scan meets the limit at its own frequency."""
    final, choice = found.stages.get("final"), found.sequence.limit
    if not (final and choice):
        return []
    frequency_hz, failed, unproven = final.readings.frequency_hz, [], []
    between = ~np.isin(frequency_hz, found.frequency_hz)
    for line in choice.limit.lines(frequency_hz, found.sequence.site.distance):
        rank, detector = DETECTORS.index(line.detector), final.detector[line.rows]
        excess_db = found.of(final.readings, line)[line.rows] - line.level_dbuv_m
        weighted_hz = frequency_hz[line.rows[detector == rank]]
        for index in np.flatnonzero(between[line.rows] & (excess_db > 0)):
            at_hz = frequency_hz[line.rows[index]]
            (shown_hz,) = found.scan.shown_apart_hz([at_hz])
            text = (
                f"The {DETECTORS[detector[index]]} final reading at {hertz(shown_hz)} is "
                f"{excess_db[index]:.1f} dB over the {line.detector} limit."
            )
            if detector[index] <= rank:
                failed.append(Check.failed("final reading", text))
            elif at_hz not in weighted_hz:
                unproven.append(Check.not_made("final reading", text))
    return failed or unproven


def narrow_band_checks(seen: Seen) -> list[Check]:
    """A band of the limit that holds no point of a sweep is met if the points beside it are."""
    found, choice, checks = seen.found, seen.found.sequence.limit, []
    assert choice
    for segment in choice.limit.segments:
        above = int(np.searchsorted(found.frequency_hz, segment.start_hz))
        swept_over = 0 < above < len(found.frequency_hz) and seen.joined[above - 1]
        if not swept_over or found.frequency_hz[above] <= segment.stop_hz:
            continue
        middle_hz = np.full(2, (segment.start_hz + segment.stop_hz) / 2)
        for line in choice.limit.lines(middle_hz, found.sequence.site.distance):
            beside_dbuv_m, _ = found.along(replace(line, rows=np.array([above - 1, above])))
            if not (beside_dbuv_m <= line.level_dbuv_m).all():
                detail = (
                    f"The limit's band from {hertz(segment.start_hz)} to {hertz(segment.stop_hz)} "
                    "lies between two points, and one is over it. Measure it with closer points."
                )
                checks.append(Check.not_made("narrow band", detail))
                break
    return checks
