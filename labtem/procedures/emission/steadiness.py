"""Whether the EUT was the same at the closing repeat as when position 1 was scanned."""

import numpy as np

from labtem.analysis.clearing import REPEATABLE_DB
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, nearby
from labtem.analysis.spectral_lines import drift_reach_hz, noise_floor_dbm, tops
from labtem.analysis.verdict import Check
from labtem.procedures.emission.seen import Along, Seen, Source
from labtem.units import Array, hertz

_NAME = "closing repeat"
_STRONG_DB = 10.0  # over the noise floor
_GONE_DB = 6.0
_MOST_COMPARED = 200
_FITFUL_DB = 10.0  # a line that changes by more than this comes and goes
_FITFUL_MARGIN_DB = 9.0  # positions often differ by this much


def repeat_checks(seen: Seen, alongs: list[Along]) -> list[Check]:
    """The other positions were read between the two, so a change leaves their levels in doubt."""
    if "repeat" not in seen.found.stages:
        return []
    rows, before_dbm, after_dbm, strong = _lines_of_position_1(seen)
    change_db, frequency_hz = after_dbm - before_dbm, seen.found.scan.shown_hz[rows]
    if strong.any() and (change_db[strong] < -_GONE_DB).all():
        first = np.flatnonzero(strong)[0]
        detail = (
            f"The EUT may have stopped: every strong line of position 1 had faded by the end, the "
            f"one at {hertz(frequency_hz[first])} by {-change_db[first]:.1f} dB."
        )
        return [Check.not_made(_NAME, detail)]
    for index in np.flatnonzero(abs(change_db) > REPEATABLE_DB):
        if _may_be_over(seen, alongs, rows[index], before_dbm[index], after_dbm[index]):
            detail = (
                f"Position 1 changed by {change_db[index]:+.1f} dB at {hertz(frequency_hz[index])} "
                "during the run. At its higher level in every position, that line may be over "
                "the limit; let the EUT settle, or give the receiver a longer dwell."
            )
            return [Check.not_made(_NAME, detail)]
    for index in np.flatnonzero(abs(change_db) > _FITFUL_DB):
        if _near_with_no_final(alongs, rows[index]):
            detail = (
                f"The line at {hertz(frequency_hz[index])} comes and goes, so positions that "
                "missed it may be over the limit. Give receiver.dwell the time between its bursts."
            )
            return [Check.not_made(_NAME, detail)]
    return [Check.passed(_NAME, "No change of position 1 could take a line over the limit.")]


def _near_with_no_final(alongs: list[Along], row: int) -> bool:
    """A final reading listens for such a line in every position."""
    for along in alongs:
        at = along.index_of(row)
        if at is None or along.source[at] == Source.FINAL:
            continue
        if 0 <= along.margin_db[at] < _FITFUL_MARGIN_DB:
            return True
    return False


def largest_change_db(seen: Seen) -> float:
    """Of any line of position 1, following those that moved in frequency."""
    _, before_dbm, after_dbm, _ = _lines_of_position_1(seen)
    return float(abs(after_dbm - before_dbm).max(initial=0))


def _lines_of_position_1(seen: Seen) -> tuple[Array, Array, Array, Array]:
    """Rows, highest first; their levels before and after; and which were the EUT's and strong."""
    found, rows = seen.found, seen.found.rows_of("repeat")
    frequency_hz, swept = found.frequency_hz[rows], seen.swept[rows]
    before_dbm = found.scan.readings.level_dbm[rows, 0].max(axis=1)
    after_dbm = found.stages["repeat"].readings.level_dbm[:, 0].max(axis=1)
    higher_dbm = np.maximum(before_dbm, after_dbm)
    floor_dbm = seen.floor_dbm[rows, 0].max(axis=1) + seen.repeat_raised_db
    # An overload may have added attenuation since position 1, so the repeat has a floor of its own.
    alike = seen.joined[rows[:-1]] & (np.diff(found.scan.rbw_hz[rows]) == 0)
    own_floor_dbm = noise_floor_dbm(found.stages["repeat"].readings.level_dbm, alike)
    floor_dbm = np.fmax(floor_dbm, own_floor_dbm[:, 0].max(axis=1))
    # With no floor known, as from a VNA, what is far under the strongest reading may be noise.
    strongest_dbm = found.scan.readings.level_dbm[rows].max(axis=(1, 2))
    floor_dbm = np.where(np.isnan(floor_dbm), strongest_dbm - 2 * _STRONG_DB, floor_dbm)
    top_before, top_after = (
        np.where(swept, tops(level_dbm, floor_dbm), level_dbm > floor_dbm + CLEAR_OF_NOISE_DB)
        for level_dbm in (before_dbm, after_dbm)
    )
    lines = np.flatnonzero((top_before | top_after) & ~found.is_ambient[rows])
    lines = lines[np.argsort(-higher_dbm[lines], kind="stable")[:_MOST_COMPARED]]

    def followed(level_dbm: Array, own: Array, other: Array) -> Array:
        """Where a line is missing, a top nearby that the other trace lacks is where it went."""
        found_dbm = level_dbm[lines]
        for index in np.flatnonzero(swept[lines] & ~own[lines]):
            line_hz = frequency_hz[lines[index]]
            reach_hz = drift_reach_hz(line_hz, seen.width_hz[rows[lines[index]]])
            near = nearby(frequency_hz, line_hz, reach_hz)
            found_dbm[index] = level_dbm[near][own[near] & ~other[near]].max(
                initial=found_dbm[index]
            )
        return found_dbm

    if ambient := found.stages.get("ambient"):
        floor_dbm = np.maximum(floor_dbm, ambient.readings.level_dbm[rows, 0].max(axis=1))
    strong = top_before[lines] & (before_dbm[lines] > floor_dbm[lines] + _STRONG_DB)
    return (
        rows[lines],
        followed(before_dbm, top_before, top_after),
        followed(after_dbm, top_after, top_before),
        strong,
    )


def _may_be_over(
    seen: Seen, alongs: list[Along], row: int, before_dbm: float, after_dbm: float
) -> bool:
    held_dbm = seen.level_dbm[row]
    changed_dbm = seen.found.scan.readings.level_dbm[row] + abs(after_dbm - before_dbm)
    if after_dbm < before_dbm:
        # A position that missed a line is not taken to be stronger than any that saw it.
        changed_dbm = np.minimum(changed_dbm, held_dbm.max())
    changed_dbm[0] = held_dbm[0]
    levels_dbm = np.array([held_dbm, np.maximum(held_dbm, changed_dbm)])
    for along in alongs:
        at = along.index_of(row)
        if at is None or not 0 <= along.margin_db[at] < abs(after_dbm - before_dbm):
            continue
        held_dbuv_m, changed_dbuv_m = seen.field_of(np.array([row, row]), levels_dbm, along.line)
        if along.source[at] == Source.SCAN:  # the margin is then the scan's own
            held_dbuv_m = along.field_dbuv_m[at]
        if changed_dbuv_m - held_dbuv_m > along.margin_db[at]:
            return True
    return False
