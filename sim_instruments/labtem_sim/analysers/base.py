"""What all simulated SCPI spectrum analysers share."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.analysers.response import (
    MIXER_LIMIT_DBM,
    OVERLOAD_DBM,
    PREAMPLIFIER_GAIN_DB,
    PREAMPLIFIER_QUIETER_DB,
    compressed_dbm,
    trace_dbm,
)
from labtem_sim.twin import PendingSweep, Reply, ScpiTwin, Setting, command

_DBUV_LESS_DBM = 106.99
# What the last user left in the tables and the other traces.
_CORRECTION_DB = 12.0
_SUBTRACTED_DBM = -30.0
_HELD_DBM = -25.0
_NARROW_VIDEO_POINTS = 9  # over which a video filter that was set by hand smears a line


def analyser_settings(
    points: int,
    own: dict[str, Setting],
    without: tuple[str, ...] = (),
    renamed: dict[str, str] | None = None,
) -> dict[str, Setting]:
    """The common settings under a family's headers, less those that it lacks, and with its own."""
    common = {
        "FREQ:STAR": Setting("start", 1e7, 0, 50e9),
        "FREQ:STOP": Setting("stop", 1e9, 0, 50e9),
        "FREQ:OFFS": Setting("frequency offset", 0, -1e11, 1e11, left=(125e6,)),
        "BAND:RES": Setting("rbw", 1e6, 1, 1e7),
        "BAND:VID:AUTO": Setting("video coupled", True, left=(False,)),
        "SWE:POIN": Setting("points", points, 1, 40001),
        "SWE:TIME": Setting("time", 0.1, 1e-6, 16000),
        "SWE:TIME:AUTO": Setting("auto", True),
        "POW:ATT": Setting("attenuation", 10, 0, 70, left=(0, 30)),
        "POW:GAIN": Setting("preamplifier", False, left=(True,)),
        "CORR:IMP": Setting("impedance", 50, 50, 75, left=(75,)),
        "CORR:CSET:ALL:STAT": Setting("corrections", False, kept=True, left=(True,)),
        "DISP:WIND:TRAC:Y:RLEV": Setting("reference", 0, -170, 30),
        "DISP:WIND:TRAC:Y:RLEV:OFFS": Setting("offset", 0, -300, 300, left=(-10, 6)),
        "TRAC1:MODE": Setting("trace", "WRIT", "WRIT", "MAXH", "VIEW", left=("MAXH", "VIEW")),
        "TRIG:SOUR": Setting("trigger", "IMM", "IMM", "EXT", left=("EXT",)),
        "INIT:CONT": Setting("continuous", True),
        "UNIT:POW": Setting("unit", "DBM", "DBM", "DBUV", left=("DBUV",)),
        "FORM": Setting("format", "ASC", "ASC", "REAL,32", "REAL,64"),
        "FORM:BORD": Setting("order", "NORM", "NORM", "SWAP"),
    }
    headers = renamed or {}
    return {
        headers.get(header, header): setting
        for header, setting in common.items()
        if header not in without
    } | own


class Analyser(ScpiTwin):
    """The trace changes only when a sweep has ended, so an early read gets the old one."""

    detectors: ClassVar[dict[str, str]]  # by the maker's words
    emi_filter: ClassVar[Any]  # the value of the filter setting that selects the 6 dB filters
    flags_overload: ClassVar[bool] = False
    usual_model: ClassVar[str] = ""
    usual_options: ClassVar[tuple[str, ...]] = ()
    tops_hz: ClassVar[dict[str, float]] = {}  # by a part of the model's name
    has_user_preset: ClassVar[bool] = False  # *RST can be made to recall the user's own state

    _trace = np.zeros(0)
    _pending: PendingSweep | None = None
    _user_preset: dict[str, Any] | None = None
    overloaded = False

    @property
    def model(self) -> str:
        return self.unit.model or self.usual_model

    @property
    def options(self) -> tuple[str, ...]:
        return self.usual_options if self.unit.options is None else self.unit.options

    @property
    def top_hz(self) -> float:
        return next((hz for name, hz in self.tops_hz.items() if name in self.model), 50e9)

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return self.identity.format(model=self.model, serial=f"SIMULATED-{self.role.upper()}")

    @command(r"\*RST")
    def reset(self) -> Reply:
        super().reset()
        self.state |= self._user_preset or {}
        return None

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        recalls = self.has_user_preset and random.random() < 0.5
        self._user_preset = dict(self.state) if recalls else None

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

    def lacks_option_for(self, name: str, value: Any) -> bool:
        return False

    def change(self, name: str, value: Any) -> None:
        if self.lacks_option_for(name, value):
            self.fail(-241, "Hardware missing;Option not installed")
        elif name in ("start", "stop") and value > self.top_hz:
            self.state[name] = self.top_hz
            self.fail(-222, "Data out of range;Value clipped to upper limit")
        else:
            self.state[name] = value
        if name == "time":
            self.state["auto"] = False

    def detected_dbm(self, time_s: float, detector: str) -> np.ndarray:
        """What a detector reads at the input. A family adds how its settings bend that."""
        state = self.state
        shown_hz = np.linspace(state["start"], state["stop"], int(state["points"]))
        quieter_db = PREAMPLIFIER_QUIETER_DB if state["preamplifier"] else 0
        return trace_dbm(
            self.world,
            frequency_hz=shown_hz - state["frequency offset"],
            rbw_hz=state["rbw"],
            detector=detector,
            attenuation_db=state["attenuation"] - quieter_db,
            time_s=time_s,
            edge_db=6.02 if state["filter"] == self.emi_filter else 3.01,
        )

    def _shown_dbm(self, level_dbm: np.ndarray) -> np.ndarray:
        """After all that lies between the detector and the trace."""
        state = self.state
        if not state["video coupled"]:
            padded = np.pad(level_dbm, _NARROW_VIDEO_POINTS // 2, mode="edge")
            level_dbm = np.convolve(padded, np.ones(_NARROW_VIDEO_POINTS), "valid")
            level_dbm /= _NARROW_VIDEO_POINTS
        level_dbm = level_dbm + state["offset"] - state.get("external gain", 0)
        level_dbm -= 10 * np.log10(state["impedance"] / 50)
        if state["corrections"]:
            level_dbm += _CORRECTION_DB
        if state.get("maths"):
            level_dbm -= _SUBTRACTED_DBM
        if state["trace"] == "VIEW":
            return np.full_like(level_dbm, _HELD_DBM)
        return np.maximum(level_dbm, _HELD_DBM) if state["trace"] == "MAXH" else level_dbm

    @command(r"INIT(?::IMM)?")
    def initiate(self) -> Reply:
        state, world = self.state, self.world
        if state["continuous"]:
            return self.fail(-213, "Init ignored")
        reading = world.counts["reading"] + 1
        if state["trigger"] != "IMM" or reading >= world.faults.get("stale-trace", np.inf):
            return None
        time_s = self.read_back("time")
        ends_at = world.clock.begin(time_s)
        level_dbm = self.detected_dbm(time_s, self.detectors[state["detector"]])
        input_dbm = level_dbm.max()
        if self.flags_overload and reading >= world.faults.get("overload", np.inf):
            # The signal is outside the span, so only the status shows it.
            input_dbm = max(input_dbm, OVERLOAD_DBM)
        elif self.is_next("overload"):
            level_dbm[0] = input_dbm = OVERLOAD_DBM
        gain_db = PREAMPLIFIER_GAIN_DB if state["preamplifier"] else 0
        mixer_dbm = input_dbm - state["attenuation"] + gain_db
        self.overloaded = mixer_dbm > MIXER_LIMIT_DBM
        self._pending = PendingSweep(self._shown_dbm(compressed_dbm(level_dbm, mixer_dbm)), ends_at)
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
        dtype = "f8" if self.sends_doubles() else "f4"
        return self.deliver(self.block(values, dtype))

    def sends_doubles(self) -> bool:
        return bool(self.state["format"] == "REAL,64")
