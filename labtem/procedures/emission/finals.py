"""Final readings: which peaks of the prescan need one, and what each one clears."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.analysis import limits
from labtem.analysis.clearing import REPEATABLE_DB, Dwell
from labtem.analysis.limits import DETECTORS
from labtem.analysis.spectral_lines import SKIRT_RBWS, in_skirt
from labtem.procedures.emission.seen import Along, Seen, Source, matters
from labtem.units import Array

_APART_RBWS = 1.5  # nearer than this, two points share a final reading
_ABOVE_NOISE_DB = 3.0
_UNDER_THE_PEAK_DB = 0.01  # keeps a skirt from being listed in place of its peak
_LEAST_RBW_SHARE = 0.8  # an analyser's 100 kHz is as wide as CISPR's 120 kHz
_SAME_POINT = 1e-6
_PEAK = DETECTORS.index("peak")


@dataclass(frozen=True)
class Suspect:
    """A row of the scan that needs a final reading, and the detectors that it needs."""

    row: int
    detectors: tuple[str, ...]


@dataclass(frozen=True)
class FinalResult:
    """The limit and the margin are NaN where the limit has no value for this detector."""

    frequency_hz: float
    detector: str
    field_dbuv_m: float
    prescan_dbuv_m: float
    limit_dbuv_m: float
    margin_db: float
    saw_line: bool


def suspects(seen: Seen) -> list[Suspect]:
    found, final = seen.found, seen.found.sequence.final
    assert final
    height_db = np.full(len(found.frequency_hz), np.nan)
    alongs = seen.along_the_limit()
    for along in alongs:
        excess_db, rows = -along.margin_db, along.line.rows
        worth_reading = (excess_db > -final.margin) & ~found.is_ambient[rows]
        if (noise_dbuv_m := along.noise_dbuv_m) is not None:
            clear_of_noise = along.field_dbuv_m > noise_dbuv_m + _ABOVE_NOISE_DB
            over_where_noise_is_not = (excess_db > 0) & (noise_dbuv_m < along.line.level_dbuv_m)
            worth_reading &= clear_of_noise | over_where_noise_is_not
        height_db[rows] = np.fmax(height_db[rows], np.where(worth_reading, excess_db, np.nan))
    apart_hz = _APART_RBWS * found.scan.rbw_hz
    peaks = limits.highest_peaks(found.frequency_hz, height_db, apart_hz, final.peaks)

    def detectors(row: int) -> tuple[str, ...]:
        wanted = {along.line.detector for along in alongs if along.index_of(row) is not None}
        weighted = sorted(wanted - {"peak"}, key=DETECTORS.index)
        return (final.detector,) if final.detector else tuple(weighted) or ("peak",)

    return [Suspect(int(row), detectors(row)) for row in sorted(peaks)]


@dataclass(frozen=True, eq=False)
class FinalAt:
    """A row of the final stage, against the scan.

    `cleared` has the rows of the scan that are this line and nothing else. `bound_dbm` is the most
    that the line can be, in each position and channel.
    """

    index: int
    row: int
    tuned: bool
    bound_dbm: Array
    cleared: Array


def place_finals(seen: Seen) -> list[FinalAt]:
    if not (final := seen.found.stages.get("final")):
        return []
    rows = limits.nearest(seen.found.frequency_hz, final.readings.frequency_hz)
    return [_place(seen, index, int(row)) for index, row in enumerate(rows)]


def _place(seen: Seen, index: int, row: int) -> FinalAt:
    found, final = seen.found, seen.found.stages["final"]
    frequency_hz, level_dbm = final.readings.frequency_hz[index], final.readings.level_dbm
    rbw_hz = final.rbw_hz[index] or found.scan.rbw_hz[row]
    off_hz = abs(found.frequency_hz[row] - frequency_hz)
    if off_hz > max(rbw_hz / 2, _SAME_POINT * frequency_hz):
        return FinalAt(index, row, False, level_dbm[index], np.zeros(0, int))

    highest_dbm, witness_dbm = seen.level_dbm[row], None
    same_line = final.readings.frequency_hz == frequency_hz
    for peak_dbm in level_dbm[same_line & (final.detector == _PEAK)]:
        highest_dbm, witness_dbm = np.maximum(highest_dbm, peak_dbm), peak_dbm
    if witness := found.stages.get("witness"):
        for peak_dbm in witness.readings.level_dbm[witness.readings.frequency_hz == frequency_hz]:
            witness_dbm = np.minimum(peak_dbm, highest_dbm)
    added_db = np.broadcast_to(final.attenuation_db, final.rbw_hz.shape)[index]
    added_db -= np.broadcast_to(found.scan.attenuation_db, found.frequency_hz.shape)[row]
    floor_dbm = seen.floor_dbm[row] + max(added_db, 0)
    bound_dbm = Dwell(level_dbm[index], highest_dbm, witness_dbm, floor_dbm).upper_bound_dbm()
    return FinalAt(index, row, True, bound_dbm, _own_rows(seen, row, bound_dbm, rbw_hz))


def _own_rows(seen: Seen, row: int, bound_dbm: Array, rbw_hz: float) -> Array:
    """Where every trace shows only this line's skirt, or less than the final reading."""
    frequency_hz, tops = seen.found.frequency_hz, seen.rows_of_line(row)
    rbw_hz = rbw_hz or seen.width_hz[row]
    if not rbw_hz or not seen.swept[row]:
        return np.array([row])
    reach_hz = SKIRT_RBWS * rbw_hz + abs(frequency_hz[tops] - frequency_hz[row]).max()
    near = limits.nearby(frequency_hz, frequency_hz[row], reach_hz)
    own = _LEAST_RBW_SHARE * seen.found.scan.rbw_hz[near] <= rbw_hz
    for position, channel in np.ndindex(bound_dbm.shape):
        top, level_dbm = int(tops[position]), seen.level_dbm[:, position, channel]
        floor_dbm = np.nan_to_num(seen.floor_dbm[top, position, channel], nan=-np.inf)
        offset_hz = frequency_hz[near] - frequency_hz[top]
        skirt = in_skirt(
            offset_hz, level_dbm[near], float(level_dbm[top]), float(floor_dbm), rbw_hz
        )
        own &= skirt | (level_dbm[near] <= bound_dbm[position, channel])
    return np.union1d(near.start + np.flatnonzero(own), [row])


def _fields(seen: Seen, finals: list[FinalAt], along: Along | None) -> tuple[Array, Array]:
    """Each final reading's field and its upper bound, at the site of a line of the limit."""
    readings = seen.found.stages["final"].readings
    bounds = replace(readings, level_dbm=np.array([final.bound_dbm for final in finals]))
    line = along.line if along else None
    return seen.found.of(readings, line), seen.found.of(bounds, line)


def apply_finals(seen: Seen, finals: list[FinalAt], along: Along) -> None:
    """Puts final readings in place of their peaks. Any other there can only raise the field."""
    if not finals:
        return
    detector, rank = seen.found.stages["final"].detector, DETECTORS.index(along.line.detector)
    final_dbuv_m, bound_dbuv_m = _fields(seen, finals, along)
    places = ((final, along.index_of(final.row)) for final in finals if final.tuned)
    here = [(final, at) for final, at in places if at is not None]
    deciding: dict[int, FinalAt] = {}
    for final, at in sorted(here, key=lambda pair: -detector[pair[0].index]):
        if rank <= detector[final.index] < along.detector[at]:
            deciding[at] = final

    tops: dict[int, tuple[float, Source]] = {}
    for at, final in deciding.items():
        read, bound = final_dbuv_m[final.index], bound_dbuv_m[final.index]
        limit = along.line.level_dbuv_m[at]
        unheard = read <= limit and matters(bound, read, limit)
        tops[at] = (bound, Source.UNHEARD) if unheard else (read, Source.FINAL)
        cleared = (along.index_of(row) for row in final.cleared)
        skirt = np.array([place for place in cleared if place is not None], int)
        ceiling_dbuv_m = tops[at][0] - _UNDER_THE_PEAK_DB
        skirt = skirt[along.field_dbuv_m[skirt] > min(ceiling_dbuv_m, limit)]
        along.field_dbuv_m[skirt] = np.minimum(along.field_dbuv_m[skirt], ceiling_dbuv_m)
        along.source[skirt] = tops[at][1]
        along.detector[skirt] = detector[final.index]
    for at, (field_dbuv_m, source) in tops.items():
        along.field_dbuv_m[at], along.source[at] = field_dbuv_m, source
        along.detector[at] = detector[deciding[at].index]

    for final, at in here:
        read, limit = final_dbuv_m[final.index], along.line.level_dbuv_m[at]
        superfluous = at in deciding and detector[final.index] > rank
        proves_failure = read > limit and detector[final.index] <= rank < along.detector[at]
        if proves_failure or (read > along.field_dbuv_m[at] and not superfluous):
            along.field_dbuv_m[at], along.source[at] = read, Source.FINAL
            along.detector[at] = detector[final.index]


def _at_own_frequency(seen: Seen) -> dict[int, tuple[float, float]]:
    """The limit and the field of each final reading between the scan's points, by its index."""
    found, stage = seen.found, seen.found.stages["final"]
    if not (choice := found.sequence.limit):
        return {}
    own = {}
    for line in choice.limit.lines(stage.readings.frequency_hz, found.sequence.site.distance):
        field_dbuv_m = found.of(stage.readings, line)
        for index, limit_dbuv_m in zip(line.rows.tolist(), line.level_dbuv_m, strict=True):
            between = stage.readings.frequency_hz[index] not in found.frequency_hz
            if between and DETECTORS[stage.detector[index]] == line.detector:
                own[index] = limit_dbuv_m, field_dbuv_m[index]
    return own


def final_results(seen: Seen, finals: list[FinalAt], alongs: list[Along]) -> list[FinalResult]:
    if not finals:
        return []
    found, stage = seen.found, seen.found.stages["final"]
    fields = {along: _fields(seen, finals, along) for along in (*alongs, None)}
    own_lines, results = _at_own_frequency(seen), []
    for final in finals:
        detector = DETECTORS[stage.detector[final.index]]
        limit_dbuv_m, prescan_dbuv_m, site = np.nan, found.scan_dbuv_m[final.row], None
        for along in alongs:
            if (at := along.index_of(final.row)) is None or np.isfinite(limit_dbuv_m):
                continue
            prescan_dbuv_m, site = along.prescan_dbuv_m[at], along
            if along.line.detector == detector:
                limit_dbuv_m = along.line.level_dbuv_m[at]
        read_dbuv_m, bound_dbuv_m = (field[final.index] for field in fields[site])
        if own := own_lines.get(final.index):
            limit_dbuv_m, read_dbuv_m = own
        results.append(
            FinalResult(
                frequency_hz=float(stage.readings.frequency_hz[final.index]),
                detector=detector,
                field_dbuv_m=float(read_dbuv_m),
                prescan_dbuv_m=float(prescan_dbuv_m),
                limit_dbuv_m=float(limit_dbuv_m),
                margin_db=float(limit_dbuv_m - read_dbuv_m),
                saw_line=bool(final.tuned and bound_dbuv_m <= read_dbuv_m + REPEATABLE_DB),
            )
        )
    return results
