"""A simulated LibreVNA behind its GUI, from the GUI's programming guide."""

import time
from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, Setting, Twin, command
from labtem_sim.vnas.base import Model, Vna

_TRACES = ("S11", "S12", "S21", "S22")
_LIMITS = {"MINF": 0, "MAXF": 6e9, "MAXP": 4501, "MINPOW": -42, "MAXPOW": 0}
_PLAIN_TRACE = {"TYPE": "OVERWRITE", "PAUSED": "FALSE", "DEEMB:ACT": "FALSE"}
_LEFT_TRACE = {"TYPE": "MAXHOLD", "PAUSED": "TRUE", "DEEMB:ACT": "TRUE", "PARAM": "S22"}


def _word(truth: object) -> str:
    return "TRUE" if truth else "FALSE"


class LibreVna(Vna):
    """No error queue and no RF switch: the source is on while it sweeps, or is a generator."""

    identity = "LibreVNA,LibreVNA-GUI,{serial},1.6.4"
    models: ClassVar = {"LibreVNA": Model(0, 6e9, 0, 2)}
    settings: ClassVar = {
        "DEV:MODE": Setting("mode", "VNA", "VNA", "GEN", "SA", left=("GEN", "SA")),
        "VNA:SWEEP": Setting("swept", "FREQUENCY", "FREQUENCY", "POWER", left=("POWER",)),
        "VNA:SWEEPTYPE": Setting("type", "LIN", "LIN", "LOG", left=("LOG",)),
        "VNA:FREQ:START": Setting("start", 1e6, 0, 6e9),
        "VNA:FREQ:STOP": Setting("stop", 6e9, 0, 6e9),
        "VNA:ACQ:POINTS": Setting("points", 501, 2, 4501),
        "VNA:ACQ:IFBW": Setting("bandwidth", 1e3, 6, 5e4),
        "VNA:ACQ:AVG": Setting("averages", 1, 1, 99, left=(8,)),
        "VNA:STIM:LVL": Setting("level", -10, -42, 0, left=(0,)),
    }
    connected = True

    def __init__(self, *args: Any) -> None:
        self._running, self._polled = True, True
        self._flags: set[str] = set()
        self._swept: dict[str, np.ndarray] = {}
        self._ends_at = 0.0
        self.traces = {name: _PLAIN_TRACE | {"PARAM": name} for name in _TRACES}
        super().__init__(*args)
        self.state["correction"] = True

    def dispatch(self, line: str) -> Reply:
        """Its keywords do not follow SCPI's rule for short forms."""
        return Twin.dispatch(self, line.upper().lstrip(":"))

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self.other_channel_dbm = None
        for trace in self.traces.values():
            trace |= {name: left for name, left in _LEFT_TRACE.items() if random.random() < 0.2}

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        self.state["output"] = self._running or self.state["mode"] == "GEN"
        self.state["coupled"] = self.state["swept"] == "FREQUENCY"  # else the level is not ours
        super().change("level", self.state["level"])
        if name in ("start", "stop"):
            super().change(name, value)

    def sweep_s(self) -> float:
        return float(2 * self.state["averages"] * super().sweep_s())

    def _run(self, running: bool) -> None:
        self._running = running
        self.change("output", running)

    @command(r"\*ESR\?")
    def event_register(self) -> Reply:
        refused, self.errors = bool(self.errors), []
        return "32" if refused else "0"

    @command(r"SYST:ERR(?::NEXT)?\?")
    def next_error(self) -> Reply:
        return self.fail(-113, "Undefined header")

    @command(r"DEV:CONN\?")
    def device(self) -> Reply:
        return "SIMULATED" if self.connected else "Not connected"

    @command(r"DEV:INF:LIM:(MINF|MAXF|MAXP|MINPOW|MAXPOW)\?")
    def limit(self, which: str) -> Reply:
        return f"{_LIMITS[which]:g}"

    @command(r"DEV:STA:(ADCOVER|UNLO|UNLEV)\?")
    def flag(self, which: str) -> Reply:
        return _word(which in self._flags)

    @command(r"VNA:CAL:ACTIVE\?")
    def calibration(self) -> Reply:
        return "SOLT_12" if self.state["correction"] else "None"

    @command("VNA:ACQ:(RUN|STOP)")
    def run_or_stop(self, which: str) -> Reply:
        self._run(which == "RUN")
        return None

    @command(r"VNA:ACQ:RUN\?")
    def is_running(self) -> Reply:
        return _word(self._running)

    @command("VNA:ACQ:SINGLE TRUE")
    def single(self) -> Reply:
        self._run(True)
        self._polled, self._flags = False, set()
        self._ends_at = self.world.clock.begin(self.sweep_s())
        self._swept = {name: self.measure(name) for name in _TRACES}
        return None

    @command(r"VNA:ACQ:FIN\?")
    def is_finished(self) -> Reply:
        """No sweep is over by the very next query."""
        finished = self._polled and time.monotonic() >= self._ends_at
        self._polled = True
        if finished:
            self._run(False)
        return _word(finished)

    @command(r"VNA:TRAC:(TYPE|PAUSED|DEEMB:ACT|PARAM)\? (S[12][12])")
    def trace_state(self, which: str, name: str) -> Reply:
        return self.traces[name][which]

    @command(r"VNA:TRAC:(TYPE|DEEMB:ACT|PARAM) (S[12][12]) (\w+)")
    def set_trace_state(self, which: str, name: str, value: str) -> Reply:
        self.traces[name][which] = value
        return None

    @command("VNA:TRAC:RESUME (S[12][12])")
    def resume(self, name: str) -> Reply:
        self.traces[name]["PAUSED"] = "FALSE"
        return None

    @command(r"VNA:TRAC:DATA\? (S[12][12])")
    def read(self, name: str) -> Reply:
        trace = self.traces[name]
        ratio = self._swept.get(trace["PARAM"], np.zeros(0, complex))
        if not _PLAIN_TRACE.items() <= trace.items():
            ratio = ratio * 2  # held, frozen or de-embedded, it is not what was just measured
        for fault, flag in (("overload", "ADCOVER"), ("instrument-error", "UNLO")):
            if self.is_next(fault):
                self._flags.add(flag)
                ratio = ratio / 2
        x = self.frequency_hz()
        if x[0] == x[-1]:
            x = np.linspace(0, self.sweep_s(), len(x))
        rows = (f"[{at:g},{z.real:g},{z.imag:g}]" for at, z in zip(x, ratio, strict=False))
        return self.deliver(",".join(rows).encode() + b"\n")
