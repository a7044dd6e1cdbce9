"""Turns a run's raw readings into levels and phases at the cell's port."""

from collections import defaultdict

import numpy as np

from labtem.actions.ratio import port_waves
from labtem.actions.spectrum import port_levels
from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import STAGES, Readings, Stage, positions_in
from labtem.config.bench import Bench
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, to_db


def stored_stages(
    run: Run, sequence: EmissionSequence, bench: Bench, names: tuple[str, ...] = STAGES
) -> dict[str, Stage]:
    channels, stages = tuple(paths_for(sequence, bench)), {}
    for name in names:
        if stage := _stage(run, name, bench, positions_in(name, sequence.the_scheme), channels):
            stages[name] = stage
    return stages


def _stage(
    run: Run, stage: str, bench: Bench, positions: int, channels: tuple[str, ...]
) -> Stage | None:
    """The bands that have been read in every position and channel.

    Where bands overlap, the one that read higher stands.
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
    frequency, level, phase, detector, rbw, overloaded, attenuation = map(
        np.concatenate, zip(*parts, strict=True)
    )
    order = np.lexsort((-level.max(axis=1), frequency))
    order = order[np.append(True, np.diff(frequency[order]) > 0)]
    shape = (len(order), positions, len(channels))
    readings = Readings(
        frequency[order], level[order].reshape(shape), phase[order].reshape(shape), channels
    )
    return Stage(readings, detector[order], rbw[order], overloaded[order], attenuation[order])


def _band(readings: list[Reading], bench: Bench) -> tuple[Array, ...]:
    levels, phases = [], []
    for reading in readings:
        if "ratio" in reading.arrays:
            frequency, wave = port_waves(reading, bench.path(reading.key.channel, "vna"))
            level, phase = to_db(wave) + 30, np.angle(wave, deg=True)
        else:
            frequency, level = port_levels(reading, bench.path(reading.key.channel, "analyser"))
            phase = np.full(len(level), np.nan)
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
    )
