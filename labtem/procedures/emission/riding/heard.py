"""What the stored phase readings say, by line, position and channel."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labtem.actions.spectrum import port_levels
from labtem.analysis import line_lock
from labtem.config.bench import Bench
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, from_db, to_db

# By the stage that takes a position's levels: the stage that takes its phases.
PHASE_STAGES = {"scan": "phase", "repeat": "phase-repeat"}
COUNTS_DB = 20.0  # under a line's strongest position


def search_of(reading: Reading) -> Reading:
    """The sweep that found the line, as an analyser's reading of its own."""
    arrays = {
        "frequency_hz": reading.arrays["search_hz"],
        "level_dbm": reading.arrays["search_dbm"],
    }
    return replace(reading, arrays=arrays, settings=reading.settings["search"])


@dataclass(frozen=True, eq=False)
class Heard:
    """Arrays are (lines, positions, channels). Levels and ratios are referred to the port."""

    frequency_hz: Array  # as listed, one a line
    ratio: Array
    coherence: Array
    line_dbm: Array
    second_line_dbm: Array
    clear: Array
    over_noise_db: Array  # of the reference

    @property
    def locked(self) -> Array:
        locked: Array = self.clear & (self.coherence >= line_lock.LEAST_COHERENCE)
        return locked

    @property
    def counts(self) -> Array:
        """Where a line is strong enough to judge it, or the reference, by."""
        counts: Array = self.clear & (self.under_strongest_db(self.line_dbm) <= COUNTS_DB)
        return counts

    @property
    def position_to_repeat(self) -> int:
        """The first that is not in a null of every line."""
        return int((self.locked & self.counts).any(axis=(0, 2)).argmax()) + 1

    @property
    def reference_dbm(self) -> Array:
        """R1's level, |a|/|A/R1|, or NaN where the line is weak or gave no steady ratio."""
        return np.where(self.locked & self.counts, self.line_dbm - to_db(self.ratio), np.nan)

    def under_strongest_db(self, level_dbm: Array) -> Array:
        under_db: Array = self.line_dbm.max(axis=(1, 2), keepdims=True) - level_dbm
        return under_db


def heard_in(
    run: Run, stage: str, bench: Bench, positions: Sequence[int], channels: tuple[str, ...]
) -> Heard | None:
    """The lines that have been read in each of these positions and channels."""
    by_line: dict[float, dict[tuple[int, str], tuple[complex, ...]]] = defaultdict(dict)
    for reading in run.readings(stage):
        place = reading.key.position, reading.key.channel
        by_line[reading.settings["search"]["spot_hz"]][place] = _figures(reading, bench)
    places = [(p, channel) for p in positions for channel in channels]
    whole_hz = sorted(hz for hz, own in by_line.items() if own.keys() >= set(places))
    if not whole_hz:
        return None
    table = np.array([[by_line[hz][place] for place in places] for hz in whole_hz])
    ratio, *rest = np.moveaxis(
        table.reshape(len(whole_hz), len(positions), len(channels), -1), 3, 0
    )
    coherence, line_dbm, second_dbm, clear, over_noise_db = (column.real for column in rest)
    return Heard(
        np.array(whole_hz), ratio, coherence, line_dbm, second_dbm, clear > 0, over_noise_db
    )


def _figures(reading: Reading, bench: Bench) -> tuple[complex, ...]:
    arrays, search, channel = reading.arrays, search_of(reading), reading.key.channel
    listed_hz, (line_dbm,) = port_levels(search, bench.path(channel, "analyser"))
    (gain_db,), (phase_deg,) = bench.path(channel, "vna").response(listed_hz)
    trace_dbm = arrays["search_dbm"] + line_dbm - arrays["search_dbm"].max()
    return (
        arrays["ratios"].mean() * from_db(-gain_db) * np.exp(-1j * np.radians(phase_deg)),
        line_lock.ratio_coherence(arrays["ratios"]),
        line_dbm,
        line_lock.second_line_dbm(arrays["search_hz"], trace_dbm, search.settings["rbw_hz"]),
        line_lock.is_clear(trace_dbm),
        line_lock.reference_over_noise_db(arrays),
    )
