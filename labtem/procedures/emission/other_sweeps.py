"""What a run holds beside its scan: sweeps that were taken again, and final readings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labtem.actions.ratio import port_waves
from labtem.actions.spectrum import dwell_s, overloaded_traces, port_levels
from labtem.analysis.limits import DETECTORS, nearest
from labtem.analysis.readings import Readings, Stage
from labtem.config.bench import Bench
from labtem.procedures.emission.riding.heard import PHASE_STAGES, search_of
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, to_db

_UNREAD_DBM = -300.0
_SAME_POINT = 1e-6


def at_port(reading: Reading, bench: Bench, trace: str = "level_dbm") -> tuple[Array, Array, Array]:
    """Frequencies, levels in dBm and phases in degrees, which are NaN from an analyser."""
    if "ratio" in reading.arrays:
        frequency, wave = port_waves(reading, bench.path(reading.key.channel, "vna"))
        return frequency, to_db(wave) + 30, np.angle(wave, deg=True)
    frequency, level = port_levels(reading, bench.path(reading.key.channel, "analyser"), trace)
    return frequency, level, np.full(len(level), np.nan)


def _other_traces(run: Run, by_peak: bool) -> Iterator[tuple[Reading, str, bool]]:
    """Every sweep of the EUT but the closing repeat's own, and whether it was overloaded.

    The search before a phase reading is by peak, so it compares only with a scan `by_peak`.
    """
    for stage in PHASE_STAGES.values() if by_peak else ():
        for reading in (*run.readings(stage), *run.replaced(stage)):
            yield search_of(reading), "level_dbm", bool(reading.settings["overloaded"])
    for stage in ("scan", "repeat"):
        for reading in (*run.readings(stage), *run.replaced(stage)):
            for name in overloaded_traces(reading):
                yield reading, name, True
            if reading.superseded or stage == "scan":
                yield reading, "level_dbm", bool(reading.settings.get("overloaded"))


def earlier_stage(run: Run, scan: Stage, bench: Bench) -> Stage | None:
    """The points where any other sweep read higher than the scan.

    They are marked overloaded if that sweep was, or had more attenuation and so more noise.
    """
    grid_hz, channels = scan.readings.frequency_hz, scan.readings.channels
    level_dbm = scan.readings.level_dbm.copy()
    attenuation_db = np.broadcast_to(scan.attenuation_db, grid_hz.shape)
    most_rise_db, number = np.zeros(len(grid_hz)), np.zeros(len(grid_hz), int)
    unsound = np.zeros(len(grid_hz), bool)
    by_peak = bool((scan.detector == DETECTORS.index("peak")).all())
    for reading, trace, overloaded in _other_traces(run, by_peak):
        frequency_hz, own_dbm, _ = at_port(reading, bench, trace)
        rows = nearest(grid_hz, frequency_hz)
        # A point that two bandwidths share has the wider one's reading just above it.
        above = np.minimum(rows + 1, len(grid_hz) - 1)
        shared = grid_hz[above] <= frequency_hz * (1 + _SAME_POINT)
        rows = np.where(
            shared & (scan.rbw_hz[above] == reading.settings.get("rbw_hz")), above, rows
        )
        reach_hz = np.maximum(scan.rbw_hz[rows], _SAME_POINT * frequency_hz)
        place = reading.key.position - 1, channels.index(reading.key.channel)
        rise_db = own_dbm - scan.readings.level_dbm[rows, *place]
        higher = (rise_db > 0) & (abs(grid_hz[rows] - frequency_hz) <= reach_hz)
        np.maximum.at(level_dbm[:, *place], rows[higher], own_dbm[higher])
        leads = higher & (rise_db > most_rise_db[rows])
        noisier = reading.settings.get("attenuation_db", 0) > attenuation_db[rows[leads]]
        most_rise_db[rows[leads]], number[rows[leads]] = rise_db[leads], reading.id
        unsound[rows[leads]] = overloaded | noisier
    if not len(rows := np.flatnonzero(number)):
        return None
    readings = replace(scan.readings.select(rows), level_dbm=level_dbm[rows])
    return Stage(
        readings, scan.detector[rows], scan.rbw_hz[rows], unsound[rows], number=number[rows]
    )


def final_stages(
    run: Run, bench: Bench, positions: int, channels: tuple[str, ...]
) -> dict[str, Stage]:
    """The finals and their witness. Of readings that were taken again, the highest stands."""
    by_line: dict[float, list[Reading]] = defaultdict(list)
    for reading in (*run.readings("final"), *run.replaced("final")):
        by_line[reading.settings["spot_hz"]].append(reading)
    rows: dict[str, list[tuple[float, str, Array, list[Reading]]]] = defaultdict(list)
    for frequency_hz, readings in sorted(by_line.items()):
        places = {(reading.key.position, reading.key.channel) for reading in readings}
        under_way = len(places) < positions * len(channels)
        if under_way and not any(reading.superseded for reading in readings):
            continue
        levels_dbm = _highest_by_detector(readings, bench, positions, channels)
        witness_dbm = levels_dbm.pop("witness")
        rows["final"] += [(frequency_hz, *item, readings) for item in levels_dbm.items()]
        if under_way or any("markers" in reading.settings for reading in readings):
            rows["witness"].append((frequency_hz, "peak", witness_dbm, readings))
    return {name: _final_stage(own, channels) for name, own in rows.items()}


def _highest_by_detector(
    readings: list[Reading], bench: Bench, positions: int, channels: tuple[str, ...]
) -> dict[str, Array]:
    """(positions, channels) levels at the port, by detector and for the "witness"."""
    levels: dict[str, Array] = defaultdict(lambda: np.full((positions, len(channels)), _UNREAD_DBM))
    for reading in readings:
        settings, raw_dbm = reading.settings, reading.arrays["level_dbm"].max()
        gain_db = raw_dbm - at_port(reading, bench)[1][0]
        if "markers" in settings:
            heard = [(marker["detector"], marker["level_dbm"]) for marker in settings["markers"]]
            heard.append(("witness", settings["witness_dbm"] or _UNREAD_DBM))
        else:  # Stored with no peak beside it, so it is its own witness unless it is at the floor.
            traces = ["level_dbm", *overloaded_traces(reading)]
            heard = [(settings["detector"], reading.arrays[name].max()) for name in traces]
            heard.append(("witness", -_UNREAD_DBM))
        place = reading.key.position - 1, channels.index(reading.key.channel)
        for name, level_dbm in heard:
            levels[name][place] = max(levels[name][place], level_dbm - gain_db)
    return levels


def _final_stage(
    rows: list[tuple[float, str, Array, list[Reading]]], channels: tuple[str, ...]
) -> Stage:
    frequency_hz, detectors, levels_dbm, sources = zip(*rows, strict=True)
    standing = [[r for r in own if not r.superseded] or own for own in sources]

    def most(setting: str) -> Array:
        return np.array([max(r.settings.get(setting, 0) for r in own) for own in standing], float)

    return Stage(
        Readings(np.array(frequency_hz), np.array(levels_dbm), None, channels),
        np.array([DETECTORS.index(detector) for detector in detectors]),
        most("rbw_hz"),
        most("overloaded") > 0,
        most("attenuation_db"),
        spot=True,
        dwell_s=np.array([min(map(dwell_s, own)) for own in standing]),
    )
