"""A night's figures, from its readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labtem.actions.spectrum import port_levels
from labtem.actions.vna_calibration import needing_calibration
from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.procedures.self_check.control import CLEAR_OF_FLOOR_DB, Night
from labtem.store.reading import Key, Reading
from labtem.store.run import Run
from labtem.units import Array, from_db

STAGES = ("scan", "repeat", "floor", "reflection")

Readings = dict[Key, Reading]


def standing(run: Run) -> Readings:
    return {reading.key: reading for stage in STAGES for reading in run.readings(stage)}


def earlier_attempts(run: Run) -> list[Readings]:
    """The first replaced reading of each key, then the second, and so on."""
    attempts: list[Readings] = []
    seen: Counter[Key] = Counter()
    for reading in _sound_replaced(run):
        if seen[reading.key] == len(attempts):
            attempts.append({})
        attempts[seen[reading.key]][reading.key] = reading
        seen[reading.key] += 1
    return attempts


def _sound_replaced(run: Run) -> Iterator[Reading]:
    for stage in STAGES:
        yield from (one for one in run.replaced(stage) if not one.settings.get("overloaded"))


def night_of(readings: Readings, lines_hz: Array, bench: Bench) -> Night:
    path = bench.path("a", "analyser")
    of_stage = {stage: [r for r in readings.values() if r.key.stage == stage] for stage in STAGES}
    floors = {r.settings["spot_hz"]: np.median(r.arrays["level_dbm"]) for r in of_stage["floor"]}
    gain_db, _ = path.response(lines_hz)
    floor_dbm = np.array([floors[line_hz] for line_hz in lines_hz]) - gain_db
    level_dbm = _levels_dbm(of_stage["scan"], path, lines_hz)
    (again_dbm,) = _levels_dbm(of_stage["repeat"], path, lines_hz)
    median_db, largest_db = repeat_db(level_dbm[0], again_dbm, floor_dbm)
    night = Night(level_dbm, floor_dbm, repeat_db=median_db, line_repeat_db=largest_db)
    spots = of_stage["reflection"]
    if not spots or needing_calibration(spots).doubts:
        return night
    read = np.array([abs(spot.arrays["ratio"][0]) for spot in spots])
    at_hz = np.array([spot.arrays["frequency_hz"][0] for spot in spots])
    at_port = port_reflection(read, at_hz, bench.find_path("reflection", "vna"))
    return replace(night, reflection=float(read.max()), port_reflection=float(at_port.max()))


def _levels_dbm(readings: list[Reading], path: SignalPath, lines_hz: Array) -> Array:
    """(positions, lines)."""
    found = {}
    for reading in readings:
        (line_hz,), (level_dbm,) = port_levels(reading, path)
        found[reading.key.position, line_hz] = level_dbm
    positions = sorted({position for position, _ in found})
    return np.array([[found[position, f] for f in lines_hz] for position in positions])


def repeat_db(first_dbm: Array, again_dbm: Array, floor_dbm: Array) -> tuple[float, float]:
    """The median and the largest change of the lines that were clear of the floor either time."""
    in_noise = np.maximum(first_dbm, again_dbm) <= floor_dbm + CLEAR_OF_FLOOR_DB
    change_db = (again_dbm - first_dbm)[~in_noise]
    if not len(change_db):
        return np.nan, np.nan
    return float(np.median(change_db)), float(change_db[np.abs(change_db).argmax()])


def port_reflection(read: Array, frequency_hz: Array, path: SignalPath | None) -> Array:
    """The wave passes the path twice, there and back."""
    return read / from_db(2 * path.response(frequency_hz)[0]) if path else read
