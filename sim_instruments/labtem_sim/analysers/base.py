"""What all simulated spectrum analysers share."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.emitters import Scan, emits_within, occupied_hz, response_db
from labtem_sim.spec import Source
from labtem_sim.twin import PendingSweep, Reply, ScpiTwin, Setting, command
from labtem_sim.world import World

# What each detector reads of noise, relative to its RMS voltage.
_NOISE_CREST = {"peak": 2.5, "quasi-peak": 1.6, "average": 0.89, "rms": 1.0}
_MIXER_LIMIT_DBM = -10.0
_DBUV_LESS_DBM = 106.99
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
    noise_wave = np.sqrt(world.noise_w(rbw_hz, attenuation_db))
    power_w += (noise_wave * _NOISE_CREST[detector]) ** 2
    scatter = 0.2 * noise_wave * world.noise(len(power_w))
    return 20 * np.log10(abs(np.sqrt(power_w) + scatter)) + 30


def compressed_dbm(level_dbm: np.ndarray, mixer_dbm: float) -> np.ndarray:
    """An overdriven mixer makes the whole trace read low."""
    return level_dbm - 0.3 * max(mixer_dbm - _MIXER_LIMIT_DBM, 0)


def analyser_settings(
    points: int, own: dict[str, Setting], without: tuple[str, ...] = ()
) -> dict[str, Setting]:
    """The common settings, less the headers that a family lacks, and with its own."""
    common = {
        "FREQ:STAR": Setting("start", 1e7, 0, 50e9),
        "FREQ:STOP": Setting("stop", 1e9, 0, 50e9),
        "BAND:RES": Setting("rbw", 1e6, 1, 1e7),
        "SWE:POIN": Setting("points", points, 1, 40001),
        "SWE:TIME": Setting("time", 0.1, 1e-6, 16000),
        "SWE:TIME:AUTO": Setting("auto", True),
        "POW:ATT": Setting("attenuation", 10, 0, 70),
        "DISP:WIND:TRAC:Y:RLEV": Setting("reference", 0, -170, 60),
        "INIT:CONT": Setting("continuous", True),
        "UNIT:POW": Setting("unit", "DBM", "DBM", "DBUV"),
        "FORM": Setting("format", "ASC", "ASC", "REAL,32", "REAL,64"),
        "FORM:BORD": Setting("order", "NORM", "NORM", "SWAP"),
    }
    return {header: setting for header, setting in common.items() if header not in without} | own


class Analyser(ScpiTwin):
    """The trace changes only when a sweep has ended, so an early read gets the old one."""

    detectors: ClassVar[dict[str, str]]  # by the maker's words
    emi_filter: ClassVar[Any]  # the value of the filter setting that selects the 6 dB filters
    flags_overload: ClassVar[bool] = False

    _trace = np.zeros(0)
    _pending: PendingSweep | None = None
    overloaded = False

    def read_back(self, name: str) -> Any:
        if name == "time" and self.state["auto"]:
            return self._coupled_time_s()
        return self.state[name]

    def _coupled_time_s(self) -> float:
        state = self.state
        bandwidths_in_span = abs(state["stop"] - state["start"]) / state["rbw"]
        settling_s = 2.5 / state["rbw"]
        if self.detectors[state["detector"]] == "quasi-peak":
            settling_s = max(settling_s, 0.02)
        return max(1e-3, bandwidths_in_span * settling_s)

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        if name == "time":
            self.state["auto"] = False

    @command(r"INIT(?::IMM)?")
    def initiate(self) -> Reply:
        state, world = self.state, self.world
        if state["continuous"]:
            return self.fail(-213, "Init ignored")
        time_s = self.read_back("time")
        ends_at = world.clock.begin(time_s)
        level_dbm = trace_dbm(
            world,
            frequency_hz=np.linspace(state["start"], state["stop"], int(state["points"])),
            rbw_hz=state["rbw"],
            detector=self.detectors[state["detector"]],
            attenuation_db=state["attenuation"],
            time_s=time_s,
            edge_db=6.02 if state["filter"] == self.emi_filter else 3.01,
        )
        input_dbm = level_dbm.max()
        overload_has_begun = world.counts["reading"] + 1 >= world.faults.get("overload", np.inf)
        if self.flags_overload and overload_has_begun:
            # The signal is outside the span, so only the status shows it.
            input_dbm = max(input_dbm, OVERLOAD_DBM)
        elif self.is_next("overload"):
            level_dbm[0] = input_dbm = OVERLOAD_DBM
        mixer_dbm = input_dbm - state["attenuation"]
        self.overloaded = mixer_dbm > _MIXER_LIMIT_DBM
        self._pending = PendingSweep(compressed_dbm(level_dbm, mixer_dbm), ends_at)
        return None

    def settle(self) -> None:
        if pending := self._pending:
            self.world.clock.wait_until(pending.ends_at)
            self._trace, self._pending = pending.values, None

    def ascii(self, values: np.ndarray) -> str:
        return ",".join(f"{value:.6e}" for value in values)

    @command(r"TRAC(?::DATA)?\? (?:TRACE)?1")
    def trace(self) -> Reply:
        if self._pending and self.world.clock.scale and time.monotonic() >= self._pending.ends_at:
            self.settle()
        values = np.resize(self._trace, int(self.state["points"]))
        if self.spoilt():
            values -= 20
        if self.state["unit"] == "DBUV":
            values += _DBUV_LESS_DBM
        if self.state["format"] == "ASC":
            return self.deliver(self.ascii(values).encode() + b"\n")
        dtype = "f8" if self.state["format"] == "REAL,64" else "f4"
        return self.deliver(self.block(values, dtype))
