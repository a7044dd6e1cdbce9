"""Spectrum analysers. A family declares only where it differs from `ScpiAnalyser`."""

import math
import re
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.link import Driver, ScpiDriver, confirm, number, setting
from labtem_drivers.roles import Capabilities, DriverError, Sweep, Trace

EMI_BANDWIDTHS_HZ = (200.0, 9e3, 120e3)
ALL_DETECTORS = ("peak", "quasi-peak", "average", "rms")
ONE_THREE_STEPS_HZ = tuple(m * 10.0**e for e in range(2, 6) for m in (1, 3))
# Where an analyser cannot report overload, this much at its mixer counts as one.
MIXER_LIMIT_DBM = -10.0


def mixer_overloaded(level_dbm: NDArray[Any], attenuation_db: float) -> bool:
    return bool(level_dbm.max() - attenuation_db > MIXER_LIMIT_DBM)


class ScpiAnalyser(ScpiDriver):
    start_hz = setting("FREQ:STAR", "Control the start frequency in Hz.")
    stop_hz = setting("FREQ:STOP", "Control the stop frequency in Hz.")
    rbw_hz = setting("BAND:RES", "Control the resolution bandwidth in Hz.")
    points = setting("SWE:POIN", "Control the number of points.")
    attenuation_db = setting("POW:ATT", "Control the input attenuation in dB.")
    sweep_time_s = setting("SWE:TIME", "Control the sweep time in seconds.")
    detector = setting("DET:TRAC1", "Control the detector, in the maker's words.", cast=str)

    detector_words: ClassVar[dict[str, str]]
    filter_commands: ClassVar[tuple[str, str]]  # for the normal filters, and the 6 dB EMI ones
    reference_level_command: ClassVar[str] = "DISP:WIND:TRAC:Y:RLEV"
    trace_query: ClassVar[str] = "TRAC? TRACE1"
    overload_status: ClassVar[tuple[str, int] | None] = None  # the query and its bits

    _in_force: tuple[Sweep, dict[str, Any]] | None = None

    def prepare(self) -> None:
        self._in_force = None
        self.write("*RST")
        self.wait_until_done(self.timeout_s)
        super().prepare()

    def round_trip(self) -> str:
        self.raise_errors()
        return f"RBW reads {self.rbw_hz:g} Hz"

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        """Set up, check the error queue, and return the settings read back."""
        word = self.detector_words[sweep.detector]
        # The CISPR detectors pin the filter and its bandwidth, so leave them first.
        self.detector = self.detector_words["peak"]
        self.write(self.filter_commands[sweep.rbw_hz in EMI_BANDWIDTHS_HZ])
        self.start_hz, self.stop_hz, self.rbw_hz = sweep.start_hz, sweep.stop_hz, sweep.rbw_hz
        if self.capabilities.points[0] != self.capabilities.points[1]:
            self.points = sweep.points
        self.detector, self.attenuation_db = word, sweep.attenuation_db
        self.write(f"{self.reference_level_command} {sweep.attenuation_db + MIXER_LIMIT_DBM:g}")
        self.write("SWE:TIME:AUTO ON")
        # A sweep faster than the coupled time would read low.
        if sweep.time_s and sweep.time_s > self.sweep_time_s:
            self.sweep_time_s = sweep.time_s
        self.raise_errors()
        if not (found := self.detector).upper().startswith(word):
            raise DriverError(f"the detector was set to {word}, but reads back as {found[:20]!r}")
        return {
            **self._confirm_span(sweep),
            "rbw_hz": confirm("the RBW", sweep.rbw_hz, self.rbw_hz, 0.11 * sweep.rbw_hz),
            "attenuation_db": confirm("attenuation", sweep.attenuation_db, self.attenuation_db, 5),
            "detector": sweep.detector,
            "sweeps": sweep.sweeps,
        }

    def _confirm_span(self, sweep: Sweep) -> dict[str, Any]:
        slack_hz = max(sweep.rbw_hz / 20, 1)
        return {
            "start_hz": confirm("the start", sweep.start_hz, self.start_hz, slack_hz),
            "stop_hz": confirm("the stop", sweep.stop_hz, self.stop_hz, slack_hz),
            "sweep_time_s": self.sweep_time_s,
        }

    def _set_up(self, sweep: Sweep) -> dict[str, Any]:
        """Send no more than has changed."""
        old, settings = self._in_force or (None, {})
        self._in_force = None
        moved = old and replace(old, start_hz=sweep.start_hz, stop_hz=sweep.stop_hz) == sweep
        if old != sweep and moved and sweep.detector == "peak" and not sweep.time_s:
            self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
            self.raise_errors()
            settings = settings | self._confirm_span(sweep)
        elif old != sweep:
            settings = self.configure(sweep)
        self._in_force = sweep, settings
        return settings

    def sweep_once(self, expected_s: float) -> None:
        self.write("INIT")
        self.wait_until_done(expected_s)

    def measure(self, sweep: Sweep) -> Trace:
        settings = self._set_up(sweep)
        held, overloaded = np.full(sweep.points, -np.inf), False
        # Holding the maximum here works alike on every model, and checks each sweep for overload.
        for _ in range(sweep.sweeps):
            self.sweep_once(settings["sweep_time_s"])
            held = np.maximum(held, self.read_block(self.trace_query, "<f4", sweep.points))
            if self.overload_status:
                query, bits = self.overload_status
                overloaded |= bool(int(number(self.ask(query))) & bits)
        self.raise_errors()
        if not -250 < held.min() <= held.max() < 80:
            raise DriverError("the trace holds impossible levels; is the byte order right?")
        if not self.overload_status:
            overloaded = mixer_overloaded(held, settings["attenuation_db"])
        frequency = np.linspace(settings["start_hz"], settings["stop_hz"], sweep.points)
        return Trace(frequency, held, settings, overloaded)


class KeysightXSeries(ScpiAnalyser):
    """Keysight X-series signal analysers and EMI receivers."""

    capabilities = Capabilities(
        (10, 50e9), (2, 40001), ALL_DETECTORS, attenuation_db=50, reports_overload=True
    )
    identity_pattern = r"(Keysight|Agilent).*N90\d\d"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM REAL,32", "FORM:BORD SWAP")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "EAV", "rms": "AVER"}
    filter_commands = ("BAND:TYPE DB3", "BAND:TYPE DB6")
    overload_status = ("STAT:QUES:INT:COND?", 1 << 4)

    def configure(self, sweep: Sweep) -> dict[str, Any]:
        if sweep.detector == "rms":
            self.write("AVER:TYPE RMS")
        return super().configure(sweep)


class RohdeSchwarzFsv(ScpiAnalyser):
    """R&S FSV, FPL and ESR, in spectrum mode."""

    capabilities = Capabilities(
        (10, 44e9), (101, 32001), ALL_DETECTORS, attenuation_db=45, reports_overload=True
    )
    identity_pattern = r"Rohde.*(FSV|FPL|ESR)"
    presets = ("INST SAN", "INIT:CONT OFF", "CALC:UNIT:POW DBM", "FORM REAL,32", "FORM:BORD SWAP")
    detector = setting("DET", "Control the detector, in the maker's words.", cast=str)
    attenuation_db = setting("INP:ATT", "Control the input attenuation in dB.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "AVER", "rms": "RMS"}
    filter_commands = ("BAND:TYPE NORM", "BAND:TYPE PULS")
    overload_status = ("STAT:QUES:POW:COND?", 0b101)


class RigolDsa800(ScpiAnalyser):
    """Rigol DSA800. Every model can do 601 points; the DSA815 may do no other number."""

    capabilities = Capabilities(
        (9e3, 7.5e9), (601, 601), ALL_DETECTORS, (*ONE_THREE_STEPS_HZ, 1e6, *EMI_BANDWIDTHS_HZ), 30
    )
    identity_pattern = r"Rigol.*DSA8"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM:TRAC:DATA REAL,32", "FORM:BORD SWAP")
    detector = setting("DET:FUNC", "Control the detector, in the maker's words.", cast=str)
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "VAV", "rms": "RMS"}
    filter_commands = ("BAND:EMIF:STAT OFF", "BAND:EMIF:STAT ON")
    reference_level_command = "DISP:WIN:TRAC:Y:RLEV"
    trace_query = "TRAC:DATA? TRACE1"

    def sweep_once(self, expected_s: float) -> None:
        # Its *OPC? does not wait for the sweep.
        self.write("INIT")
        for _ in self.polls(expected_s, "the sweep"):
            if not int(number(self.ask("STAT:OPER:COND?"))) & 1 << 3:
                return


class SiglentSsa3000x(ScpiAnalyser):
    """Siglent SSA3000X. It may have no error queue, so the read-back is the only check."""

    capabilities = Capabilities(
        (9e3, 3.2e9),
        (751, 751),
        ALL_DETECTORS[:3],
        (*ONE_THREE_STEPS_HZ, 1e6, *EMI_BANDWIDTHS_HZ),
        50,
    )
    identity_pattern = r"Siglent.*SSA3"
    error_query = None
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM REAL")
    rbw_hz = setting("BWID", "Control the resolution bandwidth in Hz.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QUAS", "average": "AVER"}
    filter_commands = ("FILT:TYPE GAUSS", "FILT:TYPE EMI")
    trace_query = "TRAC:DATA? 1"


class TinySa(Driver):
    """tinySA and tinySA Ultra, over their serial shell. The basic model ends at 350 MHz."""

    capabilities = Capabilities(
        (100e3, 6e9), (2, 290), ("peak",), (3e3, 10e3, 30e3, 100e3, 300e3, 600e3), 30
    )
    identity_pattern = "tinySA"
    link_settings: ClassVar = {"write_termination": "\r", "asrl": {"baud_rate": 115200}}
    _PROMPT = b"ch> "
    _offset_db, _highest_hz = 128, 350e6

    def _send(self, command: str) -> None:
        """Skip to the command's own echo, so that nothing older is taken for its reply."""
        self.write(command)
        for _ in range(1000):  # each point of a stale scan may hold a line feed
            if self.read().endswith(command):
                return
        raise DriverError(f"it did not echo '{command}'")

    def _shell(self, command: str) -> str:
        self._send(command)
        reply = b""
        with self._faults():
            while not reply.endswith(self._PROMPT) and len(reply) < 2000:
                reply += self.adapter.read_bytes(1)
        self._tell("<", reply.decode("latin-1"))
        return reply.removesuffix(self._PROMPT).decode("latin-1").strip()

    def identify(self) -> str:
        return " ".join(self._shell("version").split())

    def prepare(self) -> None:
        if "tinySA4" in self.identify():
            self._offset_db, self._highest_hz = 174, 6e9

    def measure(self, sweep: Sweep) -> Trace:
        if sweep.stop_hz > self._highest_hz + sweep.rbw_hz:
            raise DriverError(f"this model's input ends at {self._highest_hz / 1e6:g} MHz")
        for command in (f"rbw {sweep.rbw_hz / 1e3:g}", f"attenuate {sweep.attenuation_db:.0f}"):
            if complaint := self._shell(command):
                raise DriverError(f"it answered '{command}' with {complaint[:60]!r}")
        # Its step is span/points, truncated, so the stop that it is given is never reached.
        start = int(sweep.start_hz)
        step = max(int(sweep.stop_hz - start) // (sweep.points - 1), 1)
        # It has no dwell, so sweeps are repeated for about that long.
        pass_s = sweep.points * (0.002 + 30 / sweep.rbw_hz)
        passes = sweep.sweeps * max(1, math.ceil((sweep.time_s or 0) / pass_s))
        held = np.full(sweep.points, -np.inf)
        for _ in range(passes):
            self._send(f"scanraw {start} {start + step * sweep.points} {sweep.points}")
            with self.waiting(self.allowance_s(pass_s)):
                data = self.read_bytes(3 * sweep.points + 2 + len(self._PROMPT))
            if not re.fullmatch(rb"\{(x..)+\}" + self._PROMPT, data, re.DOTALL):
                raise DriverError("the scan data are damaged")
            raw = np.frombuffer(data, [("mark", "u1"), ("level", "<u2")], sweep.points, 1)
            held = np.maximum(held, raw["level"] / 32 - self._offset_db)
        settings = {
            "rbw_hz": sweep.rbw_hz, "attenuation_db": sweep.attenuation_db,
            "detector": "peak", "sweeps": passes, "read_back": False,
        }  # fmt: skip
        frequency = start + step * np.arange(sweep.points, dtype=float)
        return Trace(frequency, held, settings, mixer_overloaded(held, sweep.attenuation_db))
