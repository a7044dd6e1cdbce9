"""tinySA analysers."""

import math
import re
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.analysers.base import PREAMPLIFIER_GAIN_DB, ending_at, mixer_overloaded
from labtem_drivers.analysers.freshness import SeenTraces
from labtem_drivers.driver import Driver
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock, Sweep, Trace

# A scan is "{", then for each point "x" and a level in 1/32 dB above an offset, then "}".
_SCAN_POINT = np.dtype([("mark", "u1"), ("level", "<u2")])
_COUNTS_PER_DB = 32
_BASIC_TOP_HZ = 350e6
_BASIC_ZERO_DB, _ULTRA_ZERO_DB = 128, 174


class TinySa(Driver):
    """tinySA and tinySA Ultra, over their serial shell. The basic model ends at 350 MHz."""

    capabilities = Capabilities(
        frequency_hz=(100e3, 6e9),
        points=(2, 290),
        detectors=("peak",),
        rbw_hz=(3e3, 10e3, 30e3, 100e3, 300e3, 600e3),
        attenuation_db=30,
        preamplifier=True,
        cispr_rbw_hz=(),
    )
    identity_pattern = "tinySA"
    link_settings: ClassVar = {"write_termination": "\r", "asrl": {"baud_rate": 115200}}
    _PROMPT = b"ch> "
    # The basic model's, until `prepare` has read them.
    _offset_db = _BASIC_ZERO_DB
    _highest_hz = _BASIC_TOP_HZ
    _identity = ""
    _lna_on = False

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
        with self._as_driver_errors():
            while not reply.endswith(self._PROMPT) and len(reply) < 2000:
                reply += self.adapter.read_bytes(1)
        self._record("<", reply.decode("latin-1"))
        return reply.removesuffix(self._PROMPT).decode("latin-1").strip()

    def identify(self) -> str:
        self._identity = " ".join(self._shell("version").split())
        return self._identity

    def _set(self, command: str) -> None:
        """It is silent when it obeys."""
        if complaint := self._shell(command):
            raise DriverError(f"it answered '{command}' with {complaint[:60]!r}")

    def _is_ultra(self) -> bool:
        return "tinySA4" in (self._identity or self.identify())

    def _zero_level_db(self, shipped_db: int) -> int:
        """Firmware that cannot change it does not know the command."""
        reply = self._shell("zero")
        if reply == "zero?":
            return shipped_db
        if not (match := re.search(r"(-?\d+) *(?:dBm)?$", reply)):
            raise DriverError(f"expected its zero level, but got {reply[:60]!r}")
        return int(match[1])

    def _enter_ultra_mode(self) -> float:
        """Returns where the input then ends. The mode has no query, but a stop is clipped."""
        self._shell("ultra on")
        self._set(f"sweep stop {self.capabilities.frequency_hz[1] / 1e6:.0f}M")
        reply = self._shell("sweep")
        if not (match := re.fullmatch(r"\d+ (\d+) \d+", reply)):
            raise DriverError(f"expected its start, stop and points, but got {reply[:60]!r}")
        return float(match[1])

    def take_stock(self) -> Stock:
        is_ultra = self._is_ultra()
        shipped_db = _ULTRA_ZERO_DB if is_ultra else _BASIC_ZERO_DB
        zero_db = self._zero_level_db(shipped_db)
        basic = replace(ending_at(self.capabilities, _BASIC_TOP_HZ), preamplifier=False)
        return Stock(
            state={"zero level": str(zero_db), "sweep": self._shell("sweep")},
            leftovers=[] if zero_db == shipped_db else ["zero level"],
            capabilities=self.capabilities if is_ultra else basic,
        )

    def prepare(self) -> None:
        """It has no preset, so each state is set."""
        is_ultra = self._is_ultra()
        for command in ("mode low input", "trigger auto", "repeat 1"):
            self._shell(command)  # not every firmware has each
        self._set("ext_gain 0")
        if is_ultra:
            self._set("lna off")
            self._lna_on = False
            self._highest_hz = self._enter_ultra_mode()
        # Under a low zero level, weak signals would wrap round to the top of the count.
        shipped_db = _ULTRA_ZERO_DB if is_ultra else _BASIC_ZERO_DB
        self._shell(f"zero {shipped_db}")
        self._offset_db = self._zero_level_db(shipped_db)

    @cached_property
    def _seen(self) -> SeenTraces:
        return SeenTraces()

    def _scan_dbm(
        self, start_hz: int, step_hz: int, points: int, expected_s: float
    ) -> NDArray[np.float64]:
        self._send(f"scanraw {start_hz} {start_hz + step_hz * points} {points}")
        size = len(b"{}") + _SCAN_POINT.itemsize * points + len(self._PROMPT)
        with self.waiting(self.allowance_s(expected_s)):
            data = self.read_bytes(size)
        if not re.fullmatch(rb"\{(x..)+\}" + self._PROMPT, data, re.DOTALL):
            raise DriverError("the scan data are damaged")
        scan = np.frombuffer(data, _SCAN_POINT, count=points, offset=1)
        level_dbm = scan["level"] / _COUNTS_PER_DB - self._offset_db
        self._seen.refuse_repeat(level_dbm, start_hz)
        return level_dbm

    def measure(self, sweep: Sweep) -> Trace:
        if sweep.stop_hz > self._highest_hz + sweep.rbw_hz:
            raise SetupError(
                f"its input ends at {self._highest_hz / 1e6:g} MHz; only a tinySA Ultra in Ultra "
                "mode goes further"
            )
        if sweep.preamplifier != self._lna_on:
            self._set("lna on" if sweep.preamplifier else "lna off")
            self._lna_on = sweep.preamplifier
        # The attenuator is not used with the LNA.
        attenuation_db = 0.0 if sweep.preamplifier else sweep.attenuation_db
        self._set(f"rbw {sweep.rbw_hz / 1e3:g}")
        self._set(f"attenuate {attenuation_db:.0f}")
        # Its step is span/points, truncated, so the stop that it is given is never reached.
        start_hz = int(sweep.start_hz)
        step_hz = max(int(sweep.stop_hz - start_hz) // (sweep.points - 1), 1)
        # It has no dwell, so scans are repeated for about that long.
        scan_s = sweep.points * (0.002 + 30 / sweep.rbw_hz)
        scans_per_sweep = max(1, math.ceil((sweep.time_s or 0) / scan_s))
        scans = sweep.sweeps * scans_per_sweep
        held_dbm = np.full(sweep.points, -np.inf)
        for _ in range(scans):
            held_dbm = np.maximum(held_dbm, self._scan_dbm(start_hz, step_hz, sweep.points, scan_s))
        settings = {
            "rbw_hz": sweep.rbw_hz,
            "attenuation_db": attenuation_db,
            "detector": "peak",
            "sweeps": scans,
            "preamplifier": sweep.preamplifier,
            "read_back": False,
        }
        frequency_hz = start_hz + step_hz * np.arange(sweep.points, dtype=float)
        loss_db = -PREAMPLIFIER_GAIN_DB if sweep.preamplifier else attenuation_db
        overloaded = mixer_overloaded(held_dbm, loss_db)
        return Trace(frequency_hz, held_dbm, settings, overloaded)
