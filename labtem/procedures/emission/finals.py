"""Final readings: which peaks of the prescan need one, and the spectrum with them in place."""

from dataclasses import dataclass

import numpy as np

from labtem.analysis import limits
from labtem.procedures.emission.field import SiteField
from labtem.units import Array

_SKIRT_RBWS = 1.5  # how far the filter spreads a line
_ABOVE_NOISE_DB = 3.0
_UNDER_THE_PEAK_DB = 0.01  # keeps a skirt from being listed in place of its peak


@dataclass(frozen=True)
class Suspect:
    """A peak that needs a final reading. `detector` is the limit's."""

    frequency_hz: float
    rbw_hz: float
    detector: str


@dataclass(frozen=True, eq=False)
class BestReadings:
    """The scan, with final readings in place of their peaks. `detector` indexes DETECTORS."""

    field_dbuv_m: Array
    detector: Array
    overloaded: Array


def suspects(found: SiteField) -> list[Suspect]:
    final, choice, scan = found.sequence.final, found.sequence.limit, found.scan
    assert final and choice
    limit_dbuv_m, detector = choice.limit.at(found.frequency_hz, found.site.distance_m)
    excess_db = found.scan_dbuv_m - limit_dbuv_m
    worth_reading = excess_db > -final.margin
    if (noise_dbuv_m := found.noise_dbuv_m) is not None:
        clear_of_noise = found.scan_dbuv_m > noise_dbuv_m + _ABOVE_NOISE_DB
        over_where_noise_is_not = (excess_db > 0) & (noise_dbuv_m < limit_dbuv_m)
        worth_reading &= clear_of_noise | over_where_noise_is_not
    height_db = np.where(worth_reading, excess_db, np.nan)
    peaks = limits.highest_peaks(
        found.frequency_hz, height_db, _SKIRT_RBWS * scan.rbw_hz, final.peaks
    )
    return [
        Suspect(float(found.frequency_hz[i]), float(scan.rbw_hz[i]), limits.DETECTORS[detector[i]])
        for i in sorted(peaks)
    ]


def best_readings(found: SiteField) -> BestReadings:
    scan, scan_dbuv_m = found.scan, found.scan_dbuv_m
    best = BestReadings(scan_dbuv_m.copy(), scan.detector.copy(), scan.overloaded.copy())
    if not (final := found.stages.get("final")):
        return best
    final_dbuv_m = found.of(final.readings)
    peaks = [abs(found.frequency_hz - f).argmin() for f in final.readings.frequency_hz]
    for row in np.argsort(-scan_dbuv_m[peaks]):
        skirt = _skirt(found, peaks[row], final.rbw_hz[row])
        ceiling_dbuv_m = final_dbuv_m[row] - _UNDER_THE_PEAK_DB
        best.field_dbuv_m[skirt] = np.minimum(best.field_dbuv_m[skirt], ceiling_dbuv_m)
        best.detector[skirt] = final.detector[row]
        best.overloaded[skirt] |= final.overloaded[row]
    best.field_dbuv_m[peaks] = final_dbuv_m
    return best


def _skirt(found: SiteField, peak: int | np.intp, rbw_hz: float) -> Array:
    """The indices of the points that the filter makes of one line."""
    near = limits.nearby(found.frequency_hz, found.frequency_hz[peak], _SKIRT_RBWS * rbw_hz)
    lower = found.scan_dbuv_m[near] <= found.scan_dbuv_m[peak]
    return near.start + np.flatnonzero(lower)
