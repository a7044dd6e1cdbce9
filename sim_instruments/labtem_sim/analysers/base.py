"""What all simulated spectrum analysers share."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, ScpiTwin, Setting, command
from labtem_sim.world import World

_NOISE_CREST = {"peak": 2.5, "quasi-peak": 1.6, "average": 0.89, "rms": 1.0}
_MIXER_LIMIT_DBM = -10.0


def trace_dbm(
    world: World, frequency_hz: np.ndarray, rbw_hz: float, detector: str, attenuation_db: float,
    time_s: float, edge_db: float = 3.01,
) -> np.ndarray:  # fmt: skip
    """Gaussian filters, `edge_db` down at half the RBW. Each point stands for its whole bucket."""
    span = frequency_hz[-1] - frequency_hz[0]
    bucket, reach = span / max(len(frequency_hz) - 1, 1) / 2, 4 * rbw_hz
    look_s = time_s * min(1, rbw_hz / max(span, 1))
    lines = world.spectrum(frequency_hz[0] - reach, frequency_hz[-1] + reach, detector, look_s)
    power = np.zeros(len(frequency_hz))
    for line_hz, wave in lines.items():
        near = slice(*np.searchsorted(frequency_hz, line_hz + np.array([-1, 1]) * (reach + bucket)))
        offset = np.maximum(abs(frequency_hz[near] - line_hz) - bucket, 0)
        power[near] += abs(wave) ** 2 * 10 ** (-edge_db * (2 * offset / rbw_hz) ** 2 / 10)
    floor = np.sqrt(world.noise_w(rbw_hz, attenuation_db))
    power += (floor * _NOISE_CREST[detector]) ** 2
    return 20 * np.log10(abs(np.sqrt(power) + 0.2 * floor * world.noise(len(power)))) + 30


def compressed_dbm(level_dbm: np.ndarray, mixer_dbm: float) -> np.ndarray:
    return level_dbm - 0.3 * max(mixer_dbm - _MIXER_LIMIT_DBM, 0)


def analyser_settings(
    points: int, order: str = "NORM", **own: Setting | None
) -> dict[str, Setting]:
    """The common commands with a family's own; `_` in a keyword stands for a colon."""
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
        "FORM:BORD": Setting("order", order, "NORM", "SWAP"),
    }
    merged = common | {key.replace("_", ":"): value for key, value in own.items()}
    return {key: value for key, value in merged.items() if value}


class Analyser(ScpiTwin):
    """The trace changes only when a sweep has ended, so an early read gets the old one."""

    detectors: ClassVar[dict[str, str]]
    emi_filter: ClassVar[Any]
    flags_overload: ClassVar[bool] = False

    _trace = np.zeros(0)
    _pending: tuple[np.ndarray, float] | None = None
    overloaded = False

    def read_back(self, name: str) -> Any:
        state = self.state
        if name == "time" and state["auto"]:
            cells = abs(state["stop"] - state["start"]) / state["rbw"]
            slow = self.detectors[state["detector"]] == "quasi-peak"
            return max(1e-3, cells * max(2.5 / state["rbw"], 0.02 * slow))
        return state[name]

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        self.state["auto"] &= name != "time"

    @command(r"INIT(?::IMM)?")
    def initiate(self) -> Reply:
        state, world = self.state, self.world
        if state["continuous"]:
            return self.fail(-213, "Init ignored")
        seconds = self.read_back("time")
        end = world.clock.begin(seconds)
        level = trace_dbm(
            world, np.linspace(state["start"], state["stop"], int(state["points"])), state["rbw"],
            self.detectors[state["detector"]], state["attenuation"], seconds,
            6.02 if state["filter"] == self.emi_filter else 3.01,
        )  # fmt: skip
        input_dbm = level.max()
        if self.flags_overload and world.counts["reading"] + 1 >= world.faults.get(
            "overload", np.inf
        ):
            input_dbm = max(input_dbm, 8)  # outside the span, so only the status shows it
        elif self.is_next("overload"):
            level[0] = input_dbm = 8
        self.overloaded = input_dbm - state["attenuation"] > _MIXER_LIMIT_DBM
        self._pending = compressed_dbm(level, input_dbm - state["attenuation"]), end
        return None

    def settle(self) -> None:
        if pending := self._pending:
            self.world.clock.wait_until(pending[1])
            self._trace, self._pending = pending[0], None

    def ascii(self, values: np.ndarray) -> str:
        return ",".join(f"{value:.6e}" for value in values)

    @command(r"TRAC(?::DATA)?\? (?:TRACE)?1")
    def trace(self) -> Reply:
        if self._pending and self.world.clock.scale and time.monotonic() >= self._pending[1]:
            self.settle()
        values = np.resize(self._trace, int(self.state["points"])) - 20 * self.spoilt()
        values += 106.99 * (self.state["unit"] == "DBUV")
        if self.state["format"] == "ASC":
            return self.deliver(self.ascii(values).encode() + b"\n")
        return self.deliver(self.block(values, "f8" if self.state["format"] == "REAL,64" else "f4"))
