"""Turns a run's raw readings into levels and phases at the cell's port."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from labtem.actions.spectrum import dwell_s
from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import STAGES, Readings, Stage, positions_in
from labtem.config.bench import Bench
from labtem.procedures.emission.other_sweeps import at_port, earlier_stage, final_stages
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.riding.lines import Lines
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array

_APART_HZ = 1.0


def stored_stages(
    run: Run, sequence: EmissionSequence, bench: Bench, names: tuple[str, ...] = STAGES
) -> dict[str, Stage]:
    channels, scheme = tuple(paths_for(sequence, bench)), sequence.the_scheme
    stages: dict[str, Stage | None] = {
        name: _stage(run, name, bench, positions_in(name, scheme), channels)
        for name in ("scan", "ambient", "repeat")
        if name in names
    }
    if (scan := stages.get("scan")) and (lines := Lines.of(run, scan.readings, sequence, bench)):
        stages["scan"] = replace(scan, readings=lines.scan_with_phases())
    if (scan := stages.get("scan")) and "earlier" in names:
        stages["earlier"] = earlier_stage(run, scan, bench)
    if "final" in names:
        stages |= final_stages(run, bench, len(scheme), channels)
    return {name: stage for name in STAGES if (stage := stages.get(name))}


def _stage(
    run: Run, stage: str, bench: Bench, positions: int, channels: tuple[str, ...]
) -> Stage | None:
    """The bands that have been read in every position and channel.

    Where bands share a point, the higher reading of each position stands.
    """
    bands: dict[tuple[str, str], dict[tuple[int, str], Reading]] = defaultdict(dict)
    for reading in run.readings(stage):
        bands[reading.key.tuning, reading.key.variant][
            reading.key.position, reading.key.channel
        ] = reading
    places = [(p, channel) for p in range(1, positions + 1) for channel in channels]
    parts = [
        _band([band[place] for place in places], bench)
        for band in bands.values()
        if band.keys() >= set(places)
    ]
    if not parts:
        return None
    frequency, level, phase, detector, rbw, overloaded, attenuation, spot, dwell = map(
        np.concatenate, zip(*parts, strict=True)
    )
    # Where the bandwidth changes, as at 1 GHz, each reading of the edge is kept for its own band.
    order = np.lexsort((rbw, frequency))
    wider = order[1:][(np.diff(frequency[order]) == 0) & (np.diff(rbw[order]) > 0)]
    frequency[wider] += _APART_HZ
    order = np.lexsort((-level.max(axis=1), frequency))
    firsts = np.flatnonzero(np.append(True, np.diff(frequency[order]) > 0))
    kept, shape = order[firsts], (len(firsts), positions, len(channels))
    highest = np.maximum.reduceat(level[order], firsts)
    return Stage(
        Readings(frequency[kept], highest.reshape(shape), phase[kept].reshape(shape), channels),
        detector[kept],
        rbw[kept],
        np.logical_or.reduceat(overloaded[order], firsts),
        attenuation[kept],
        np.logical_and.reduceat(spot[order], firsts),
        np.minimum.reduceat(dwell[order], firsts),
    )


def _band(readings: list[Reading], bench: Bench) -> tuple[Array, ...]:
    levels, phases = [], []
    for reading in readings:
        frequency, level, phase = at_port(reading, bench)
        levels.append(level)
        phases.append(phase)

    def most(setting: str) -> Array:
        return np.full(len(frequency), max(r.settings.get(setting, False) for r in readings))

    detector = DETECTORS.index(readings[0].settings.get("detector", "peak"))
    return (
        frequency,
        np.column_stack(levels),
        np.column_stack(phases),
        np.full(len(frequency), detector),
        most("rbw_hz").astype(float),
        most("overloaded"),
        most("attenuation_db").astype(float),
        np.full(len(frequency), len(frequency) == 1),
        np.full(len(frequency), min(map(dwell_s, readings))),
    )
