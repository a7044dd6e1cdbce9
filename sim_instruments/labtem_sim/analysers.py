"""Simulated spectrum analysers."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, ScpiTwin, Setting, Twin, command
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


class KeysightX(Analyser):
    identity = "Keysight Technologies,N9020B,{serial},A.33.03"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "EAV": "average", "AVER": "rms"}
    emi_filter = "DB6"
    flags_overload = True
    settings = analyser_settings(
        1001,
        DET_TRAC1=Setting("detector", "AVER", *detectors),
        BAND_TYPE=Setting("filter", "DB3", "DB3", "DB6"),
        AVER_TYPE=Setting("averaging", "LOG", "LOG", "RMS"),
    )

    def change(self, name: str, value: Any) -> None:
        if name == "filter" and self.state["detector"] in ("QPE", "EAV"):
            self.fail(-221, "Settings conflict;CISPR detector is on")
        else:
            super().change(name, value)

    @command(r"STAT:QUES:INT:COND\?")
    def integrity(self) -> Reply:
        return str(16 * self.overloaded)


class RohdeSchwarzFsv(Analyser):
    identity = "Rohde&Schwarz,FSV-7,{serial},3.50"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "AVER": "average", "RMS": "rms"}
    emi_filter = "PULS"
    flags_overload = True
    settings = analyser_settings(
        691,
        POW_ATT=None,
        UNIT_POW=None,
        INST=Setting("mode", "SAN", "SAN"),
        SWE_POIN=Setting("points", 691, 101, 32001),
        INP_ATT=Setting("attenuation", 10, 0, 75),
        CALC_UNIT_POW=Setting("unit", "DBM", "DBM", "DBUV"),
        DET=Setting("detector", "RMS", *detectors),
        BAND_TYPE=Setting("filter", "NORM", "NORM", "PULS"),
    )

    @command(r"STAT:QUES:POW:COND\?")
    def power_status(self) -> Reply:
        return str(4 * self.overloaded)


class RigolDsa800(Analyser):
    """Its *OPC? does not wait for a sweep, and even its ASCII traces have a block header."""

    identity = "Rigol Technologies,DSA815,{serial},00.01.19"
    detectors: ClassVar = {"POS": "peak", "QPE": "quasi-peak", "VAV": "average", "RMS": "rms"}
    emi_filter = True
    settings = analyser_settings(
        601,
        FORM=None,
        DISP_WIND_TRAC_Y_RLEV=None,
        DISP_WIN_TRAC_Y_RLEV=Setting("reference", 0, -100, 20),
        SWE_POIN=Setting("points", 601, 601, 601),
        POW_ATT=Setting("attenuation", 10, 0, 30),
        FORM_TRAC_DATA=Setting("format", "ASC", "ASC", "REAL,32"),
        DET_FUNC=Setting("detector", "RMS", *detectors),
        BAND_EMIF_STAT=Setting("filter", False),
    )
    _seen_busy = False

    def settle(self) -> None:
        pass

    def ascii(self, values: np.ndarray) -> str:
        text = " " + ", ".join(f"{value:.6e}" for value in values)
        return f"#9{len(text):09d}{text}"

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._pending and self._seen_busy and time.monotonic() >= self._pending[1]:
            super().settle()
        self._seen_busy = bool(self._pending)
        return str(8 * self._seen_busy)


class SiglentSsa3000x(Analyser):
    """751 points, always little-endian, and a trailing comma in ASCII."""

    identity = "Siglent Technologies,SSA3021X,{serial},1.3.9.8"
    detectors: ClassVar = {"POS": "peak", "QUAS": "quasi-peak", "AVER": "average"}
    emi_filter = "EMI"
    settings = analyser_settings(
        751,
        BAND_RES=None,
        FORM_BORD=None,
        BWID=Setting("rbw", 1e6, 1, 1e6),
        SWE_POIN=Setting("points", 751, 751, 751),
        FORM=Setting("format", "ASC", "ASC", "REAL"),
        DET_TRAC1=Setting("detector", "AVER", *detectors),
        FILT_TYPE=Setting("filter", "GAUSS", "GAUSS", "EMI"),
    )

    def spoilt(self) -> bool:
        return False  # it is not known to have an error queue that could tell

    def ascii(self, values: np.ndarray) -> str:
        return super().ascii(values) + ","


class TinySa(Twin):
    """A tinySA Ultra's shell: it echoes, ends lines with CRLF and prompts when it is done."""

    serial = True
    line_end = b"\r"
    _rbw_hz, _attenuation_db = 600e3, 0.0

    def dispatch(self, line: str) -> Reply:
        reply = super().dispatch(line)
        if not isinstance(reply, bytes):
            reply = (f"{reply}\r\n" if reply else "").encode("latin-1") + b"ch> "
        return line.encode("latin-1") + b"\r\n" + reply

    def unknown(self, line: str) -> Reply:
        return f"{line.split()[0]}?"

    @command("version")
    def version(self) -> Reply:
        return "tinySA4_v1.4-SIMULATED\r\nHW Version:V0.4.5.1"

    @command(r"(rbw|attenuate) (\d+\.?\d*)")
    def set(self, name: str, value: str) -> Reply:
        if not float(value) <= (850 if name == "rbw" else 31):
            return f"usage: {name} 0..{850 if name == 'rbw' else 31}|auto"
        if name == "rbw":
            self._rbw_hz = max(float(value), 0.2) * 1e3
        else:
            self._attenuation_db = float(value)
        return None

    @command(r"scanraw (\d+) (\d+) ([1-9]\d{0,4})")
    def scan(self, start: str, stop: str, points: str) -> Reply:
        count, clock = int(points), self.world.clock
        frequency = int(start) + (int(stop) - int(start)) // count * np.arange(count, dtype=float)
        end = clock.begin(count * 0.002)
        level = trace_dbm(
            self.world, frequency, self._rbw_hz, "peak", self._attenuation_db, count * 0.002
        )
        level[0] = 8 if self.is_next("overload") else level[0]
        level = compressed_dbm(level, level.max() - self._attenuation_db)
        raw = np.clip(np.round((level + 174) * 32), 0, 65535).astype("<u2")
        clock.wait_until(end)
        return self.deliver(b"{" + b"".join(b"x" + value.tobytes() for value in raw) + b"}ch> ")
