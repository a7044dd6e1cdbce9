"""What a swept receiver shows of the world."""

import numpy as np

from labtem_sim.emitters import Scan, emits_within, occupied_hz, response_db
from labtem_sim.spec import Ambient, Source
from labtem_sim.world import World

# What each detector reads of noise, relative to its RMS voltage.
_NOISE_CREST = {"peak": 2.5, "quasi-peak": 1.6, "average": 0.89, "rms": 1.0}
MIXER_LIMIT_DBM = -10.0
PREAMPLIFIER_GAIN_DB = 20.0
PREAMPLIFIER_QUIETER_DB = 10.0  # what it takes off the noise figure
OVERLOAD_DBM = 8  # the signal that the overload fault brings


def _bands_hz(
    world: World, source: Source, scan: Scan, frequency_hz: np.ndarray
) -> list[tuple[float, float]]:
    """The edges of each of a source's lines. A broadband source has one at each point."""
    if source.band_hz:
        low_hz, high_hz = source.band_hz
        return [(point, point) for point in np.unique(frequency_hz) if low_hz <= point <= high_hz]
    skirt_hz = 4 * scan.rbw_hz
    bands_hz = (occupied_hz(source, tone_hz, scan) for tone_hz in world.tones_hz(source))
    return [
        (low_hz, high_hz)
        for low_hz, high_hz in bands_hz
        if high_hz >= scan.start_hz - skirt_hz and low_hz <= scan.stop_hz + skirt_hz
    ]


def _varying_w(
    world: World, source: Source, scan: Scan, frequency_hz: np.ndarray, edge_db: float
) -> np.ndarray:
    """What a source that is not plain adds to each point of a trace."""
    half_bucket_hz = (scan.stop_hz - scan.start_hz) / max(len(frequency_hz) - 1, 1) / 2
    reach_hz = 4 * scan.rbw_hz + half_bucket_hz
    bands_hz = _bands_hz(world, source, scan, frequency_hz)
    tops_hz = np.array([high_hz for _, high_hz in bands_hz])
    waves = world.received(world.channel("analyser"), *world.port_waves(source, tops_hz), tops_hz)
    power_w = np.zeros(len(frequency_hz))
    for (low_hz, high_hz), wave in zip(bands_hz, waves, strict=True):
        # The sweep crosses a wide line one RBW at a time, and only its middle is timed.
        middle_hz = (low_hz + high_hz) / 2
        if not emits_within(source, scan.tuned_s(middle_hz, middle_hz)):
            continue
        near = slice(*np.searchsorted(frequency_hz, [low_hz - reach_hz, high_hz + reach_hz]))
        outside_hz = np.maximum(low_hz - frequency_hz[near], frequency_hz[near] - high_hz)
        offset_hz = np.maximum(outside_hz - half_bucket_hz, 0)
        gain_db = response_db(source, high_hz, scan.rbw_hz, scan.detector)
        filter_db = -edge_db * (2 * offset_hz / scan.rbw_hz) ** 2
        line_w = abs(wave) ** 2 * 10 ** ((gain_db + filter_db) / 10)
        power_w[near] = np.maximum(power_w[near], line_w)
    return power_w


def _ambient_w(
    world: World, ambient: Ambient, scan: Scan, frequency_hz: np.ndarray, edge_db: float
) -> np.ndarray:
    """What a transmitter outside the cell adds to each point of a trace."""
    middle_hz, half_width_hz = ambient.frequency_hz, ambient.width_hz / 2
    if not emits_within(ambient, scan.tuned_s(middle_hz, middle_hz)):
        return np.zeros(len(frequency_hz))
    half_bucket_hz = (scan.stop_hz - scan.start_hz) / max(len(frequency_hz) - 1, 1) / 2
    offset_hz = np.maximum(abs(frequency_hz - middle_hz) - half_width_hz - half_bucket_hz, 0)
    filter_db = np.maximum(-edge_db * (2 * offset_hz / scan.rbw_hz) ** 2, -300)
    at_port = world.ambient_wave(ambient)
    wave = world.received(world.channel("analyser"), at_port, 0, np.array([middle_hz]))
    share = scan.rbw_hz / max(ambient.width_hz, scan.rbw_hz)
    return np.asarray(abs(wave) ** 2 * share * 10 ** (filter_db / 10))


def trace_dbm(
    world: World,
    frequency_hz: np.ndarray,
    rbw_hz: float,
    detector: str,
    attenuation_db: float,
    time_s: float,
    edge_db: float = 3.01,
) -> np.ndarray:
    """Gaussian filters, `edge_db` down at half the RBW. Each point stands for its whole bucket.

    The sweep is the `time_s` that has just passed on the world's clock.
    """
    span_hz = frequency_hz[-1] - frequency_hz[0]
    half_bucket_hz = span_hz / max(len(frequency_hz) - 1, 1) / 2
    skirt_hz = 4 * rbw_hz  # a line further off than this adds nothing
    look_s = time_s * min(1, rbw_hz / max(span_hz, 1))
    lines = world.spectrum(
        frequency_hz[0] - skirt_hz, frequency_hz[-1] + skirt_hz, detector, look_s
    )
    reach_hz = skirt_hz + half_bucket_hz
    power_w = np.zeros(len(frequency_hz))
    for line_hz, wave in lines.items():
        first, last = np.searchsorted(frequency_hz, [line_hz - reach_hz, line_hz + reach_hz])
        offset_hz = np.maximum(abs(frequency_hz[first:last] - line_hz) - half_bucket_hz, 0)
        filter_db = -edge_db * (2 * offset_hz / rbw_hz) ** 2
        power_w[first:last] += abs(wave) ** 2 * 10 ** (filter_db / 10)
    begins_s = world.clock.now_s - time_s
    scan = Scan(frequency_hz[0], frequency_hz[-1], rbw_hz, detector, begins_s, time_s)
    for source in world.spec.sources:
        if world.eut_on and not source.is_plain:
            power_w += _varying_w(world, source, scan, frequency_hz, edge_db)
    for ambient in world.spec.ambients:
        power_w += _ambient_w(world, ambient, scan, frequency_hz, edge_db)
    noise_wave = np.sqrt(world.noise_w(rbw_hz, attenuation_db))
    power_w += (noise_wave * _NOISE_CREST[detector]) ** 2
    scatter = 0.2 * noise_wave * world.noise(len(power_w))
    return 20 * np.log10(abs(np.sqrt(power_w) + scatter)) + 30


def compressed_dbm(level_dbm: np.ndarray, mixer_dbm: float) -> np.ndarray:
    """An overdriven mixer makes the whole trace read low."""
    return level_dbm - 0.3 * max(mixer_dbm - MIXER_LIMIT_DBM, 0)


def log_average_dbm(average_dbm: np.ndarray, peak_dbm: np.ndarray) -> np.ndarray:
    """The mean decibels of a signal that is either at its peak or at the floor."""
    duty = np.minimum(10 ** ((average_dbm - peak_dbm) / 20), 1)
    return np.asarray(duty * peak_dbm + (1 - duty) * average_dbm.min())
