"""What a VNA's receivers hear of an EUT that runs by itself, with an antenna on R1."""

import numpy as np

from labtem_sim.antenna import reference_wave
from labtem_sim.emitters import BROADBAND_REFERENCE_HZ, emits_within
from labtem_sim.spec import Source
from labtem_sim.world import World, amplitude

_SKIRT_BANDWIDTHS = 4  # a line further off than this adds nothing


def heard(
    world: World, channel: str | None, tuned_hz: np.ndarray, bandwidth_hz: float, point_s: float
) -> tuple[np.ndarray, np.ndarray]:
    """The waves in √W at the test receiver and at R1, which are read at once.

    No clock is locked to the VNA or to another, so each starts every point at a random phase.
    """
    times_s = world.clock.now_s + point_s * np.arange(len(tuned_hz))
    waves = np.zeros((2, len(tuned_hz)), complex)
    draws: dict[tuple[int, float], np.ndarray] = {}

    def through_filter(line_hz: np.ndarray | float) -> np.ndarray:
        return np.asarray(amplitude(-3.01 * (2 * (line_hz - tuned_hz) / bandwidth_hz) ** 2))

    def add(source: Source, frequency_hz: float, by_point: np.ndarray) -> None:
        at_hz = np.array([frequency_hz])
        test = world.received(channel, *world.port_waves(source, at_hz), at_hz)[0]
        waves[:] += np.outer([test, reference_wave(world, source, frequency_hz)], by_point)

    for source in world.spec.sources if world.eut_on else ():
        on = np.array([emits_within(source, (at_s, at_s)) for at_s in times_s])
        if source.period_s:
            on &= world.random.random(len(on)) < point_s / source.period_s
        if source.band_hz:
            on &= (source.band_hz[0] <= tuned_hz) & (tuned_hz <= source.band_hz[1])
            share = np.sqrt(bandwidth_hz / BROADBAND_REFERENCE_HZ)
            add(source, float(tuned_hz.mean()), on * share * world.noise(len(on)))
        detuning, tones_hz = world.detuning(source, times_s), world.tones_hz(source)
        spread, skirt_hz = source.spread_percent / 100, _SKIRT_BANDWIDTHS * bandwidth_hz
        near = tones_hz * detuning.max() > tuned_hz.min() - skirt_hz
        near &= tones_hz * detuning.min() * (1 - spread) < tuned_hz.max() + skirt_hz
        for tone_hz in tones_hz[near]:
            if (source.clock, tone_hz) not in draws:
                draws[source.clock, tone_hz] = world.random.random((2, len(tuned_hz)))
            start_turns, place_in_spread = draws[source.clock, tone_hz]
            gain = on * through_filter(tone_hz * detuning * (1 - spread * place_in_spread))
            add(source, tone_hz * detuning.mean(), gain * np.exp(2j * np.pi * start_turns))
    for tone_hz, level_dbm in world.spec.path.ambient_tones:
        leak = world.received(channel, amplitude(level_dbm - 30), 0, np.array([tone_hz]))
        start = np.exp(2j * np.pi * world.random.random(len(tuned_hz)))
        waves[0] += leak * through_filter(tone_hz) * start
    return waves[0], waves[1]
