"""Where an ambient keeps the limit from being judged, and whether the sequence may accept that.

An EUT that was left on during the ambient scan has all its lines listed as ambients, so whatever
is over the limit must behave like a transmitter outside the cell before it is accepted.
"""

from functools import cached_property

import numpy as np

from labtem.analysis.ambients import AmbientLine
from labtem.analysis.coverage import Ranges, in_words
from labtem.analysis.harmonics.families import harmonic_families
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, nearest
from labtem.analysis.verdict import Check
from labtem.procedures.emission.seen import Along, Seen
from labtem.units import Array, rounded_hz

_MOST_RISE_DB = 3.0  # then the EUT may be as strong as the ambient
_MOST_FALL_DB = 6.0
_MOST_SHARE = 0.25  # of the frequencies that have a limit
_CLOCK_WIDTHS = 8  # a clock's line, with its skirts, is narrower than this many RBWs
_COVERED = "An ambient reaches the limit at {}, and an emission could hide under it."
_NOT_ASKED = "Shield the cell, or set accept_ambients = true to leave that unjudged."
_TOO_MUCH = "That is over a quarter of the range, too much to accept; shield the cell."
_NOT_OFF = "Nothing shows that the EUT was off for the ambient scan, so it is not accepted."
_CLOCK = "It is a clock's harmonic, so it is not accepted: was the EUT off for the ambient scan?"
_UNSTEADY = (
    "It changed between sweeps, so it is not accepted: it may come and go, or be partly the "
    "EUT's. Measure again with the EUT off for the ambient scan, and with more receiver.sweeps."
)


def covered_by_ambient(seen: Seen, along: Along) -> Array:
    """The rows of a line of the limit at which an ambient leaves the verdict open."""
    found, rows = seen.found, along.line.rows
    if not found.ambients or along.noise_dbuv_m is None:
        return np.zeros(len(rows), bool)
    buried = along.field_dbuv_m < along.noise_dbuv_m + CLEAR_OF_NOISE_DB
    reaches = (along.margin_db < 0) | (along.noise_dbuv_m > along.line.level_dbuv_m)
    covered: Array = (found.is_ambient[rows] | (found.ambients.present[rows] & buried)) & reaches
    return covered


class AmbientRuling:
    """`accepted` marks the frequencies that are left unjudged, and `accepted_hz` has the ranges."""

    def __init__(self, seen: Seen, alongs: list[Along]) -> None:
        self._seen, self._found = seen, seen.found
        self._limited, self._covered, self._over = np.zeros((3, len(seen.swept)), bool)
        for along in alongs:
            rows, covered = along.line.rows, covered_by_ambient(seen, along)
            self._limited[rows] = True
            self._covered[rows[covered]] = True
            self._over[rows[covered & (along.margin_db < 0)]] = True
        self.accepted = np.zeros(len(seen.swept), bool)
        self.accepted_hz: Ranges = []
        self._refused: dict[str, Ranges] = {}
        for line in self._found.ambients.lines if self._found.ambients else ():
            # The outermost point of a skirt lies just beyond the line's own rows.
            first = max(line.rows.start - 1, 0)
            rows = first + np.flatnonzero(self._covered[first : line.rows.stop + 1])
            own = (rows >= line.rows.start) & (rows < line.rows.stop)
            if not len(rows := rows[own | seen.swept[rows]]):
                continue
            if why := self._why_not(line, rows[self._over[rows]]):
                self._refused.setdefault(why, []).append(self._range_hz(rows))
            else:
                self.accepted[rows] = True
                self.accepted_hz.append(self._range_hz(rows))

    @property
    def checks(self) -> list[Check]:
        if self._refused:
            told = (
                f"{_COVERED.format(self._words(at))} {why}" for why, at in self._refused.items()
            )
            return [Check.not_made("ambients", " ".join(told))]
        if not self._found.ambients_hz:
            return []
        rest = " but those that the sequence accepts" if self.accepted_hz else ""
        return [Check.passed("ambients", f"No ambient reaches the limit{rest}.")]

    @property
    def scope(self) -> list[str]:
        if not self.accepted_hz:
            return []
        where = self._words(self.accepted_hz)
        return [f"Not judged, since an ambient covers it and an emission could hide: {where}."]

    def rules_on(self, frequency_hz: Array, level_dbm: Array) -> Array:
        """Which points of another trace show only an ambient that already reaches the limit."""
        if not (ambients := self._found.ambients):
            return np.zeros(len(frequency_hz), bool)
        rows = nearest(ambients.frequency_hz, frequency_hz)
        near = abs(ambients.frequency_hz[rows] - frequency_hz) <= self._seen.width_hz[rows]
        no_higher = level_dbm <= ambients.envelope_db[rows] + CLEAR_OF_NOISE_DB
        ruled: Array = near & no_higher & self._covered[rows]
        return ruled

    def outcome_of(self, line: AmbientLine) -> str:
        """In a word or two, for a table."""
        if not self._limited[line.rows].any():
            return "no limit"
        if not self._covered[line.rows].any():
            is_all_ambient = self._found.is_ambient[line.rows].all()
            return "under the limit" if is_all_ambient else "the EUT stands above it"
        return "not judged" if self.accepted[line.rows].any() else "inconclusive"

    def _why_not(self, line: AmbientLine, over: Array) -> str:
        found = self._found
        assert found.ambients
        if not found.sequence.accept_ambients:
            return _NOT_ASKED
        if self._covered.sum() > _MOST_SHARE * self._limited.sum():
            return _TOO_MUCH
        if not len(over):  # it had gone by the time the EUT was read
            return ""
        rise_db = found.highest_dbm[over] - found.ambients.envelope_db[over]
        if rise_db.max() > _MOST_RISE_DB or self._fell(line):
            return _UNSTEADY
        if float(found.frequency_hz[line.row]) in self._harmonics_hz:
            return _CLOCK
        return "" if self._eut_was_off else _NOT_OFF

    def _fell(self, line: AmbientLine) -> bool:
        """A transmitter outside does not turn with the EUT."""
        assert self._found.ambients
        by_position_dbm = self._found.scan.readings.level_dbm[line.rows].max(axis=(0, 2))
        off_dbm = self._found.ambients.level_db[line.rows].max()
        return bool(by_position_dbm.min() < off_dbm - _MOST_FALL_DB)

    @cached_property
    def _eut_was_off(self) -> bool:
        """Switching it on must have added a line. Turning it can do that too, if it was on."""
        found, ambients = self._found, self._found.ambients
        assert ambients
        level_dbm = found.scan.readings.level_dbm.max(axis=2) - found.raised_db[:, None]
        if ambients.are_exceeded_by(level_dbm[:, 0]):
            return True
        steady = not any(map(self._fell, ambients.lines))
        return steady and ambients.are_exceeded_by(
            np.where(ambients.present, -np.inf, level_dbm.max(axis=1))
        )

    @cached_property
    def _harmonics_hz(self) -> set[float]:
        seen, frequency_hz = self._seen, self._found.frequency_hz
        assert self._found.ambients
        rows = [
            line.row
            for line in self._found.ambients.lines
            if seen.swept[line.row]
            and np.ptp(frequency_hz[line.rows]) < _CLOCK_WIDTHS * seen.width_hz[line.row]
        ]
        families = harmonic_families(frequency_hz[rows], seen.width_hz[rows] / 2)
        return {at_hz for family in families for at_hz in family.frequency_hz}

    def _range_hz(self, rows: Array) -> tuple[float, float]:
        """Out to the nearest points that are judged."""
        joined, frequency_hz = np.pad(self._seen.joined, 1), self._found.frequency_hz
        first, last = rows[0] - int(joined[rows[0]]), rows[-1] + int(joined[rows[-1] + 1])
        return float(frequency_hz[first]), float(frequency_hz[last])

    def _words(self, ranges: Ranges) -> str:
        rows = np.searchsorted(self._found.frequency_hz, ranges)
        width_hz = np.where(self._seen.swept[rows], self._seen.width_hz[rows], 0)
        shown_hz = rounded_hz(ranges, width_hz)
        return in_words([(low, high) for low, high in shown_hz.tolist()], most=12)
