"""tinySA analysers."""

import math
import re
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.analysers.base import (
    mixer_overloaded,
)
from labtem_drivers.link import Driver
from labtem_drivers.roles import Capabilities, DriverError, Sweep, Trace

# A scan is "{", then for each point "x" and a level in 1/32 dB above an offset, then "}".
_SCAN_POINT = np.dtype([("mark", "u1"), ("level", "<u2")])
_COUNTS_PER_DB = 32


class TinySa(Driver):
    """tinySA and tinySA Ultra, over their serial shell. The basic model ends at 350 MHz."""

    capabilities = Capabilities(
        frequency_hz=(100e3, 6e9),
        points=(2, 290),
        detectors=("peak",),
        rbw_hz=(3e3, 10e3, 30e3, 100e3, 300e3, 600e3),
        attenuation_db=30,
    )
    identity_pattern = "tinySA"
    link_settings: ClassVar = {"write_termination": "\r", "asrl": {"baud_rate": 115200}}
    _PROMPT = b"ch> "
    # The basic model's; `prepare` replaces them for an Ultra.
    _offset_db = 128
    _highest_hz = 350e6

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
        return " ".join(self._shell("version").split())

    def prepare(self) -> None:
        if "tinySA4" in self.identify():
            self._offset_db, self._highest_hz = 174, 6e9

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
        return scan["level"] / _COUNTS_PER_DB - self._offset_db

    def measure(self, sweep: Sweep) -> Trace:
        if sweep.stop_hz > self._highest_hz + sweep.rbw_hz:
            raise DriverError(f"this model's input ends at {self._highest_hz / 1e6:g} MHz")
        for command in (f"rbw {sweep.rbw_hz / 1e3:g}", f"attenuate {sweep.attenuation_db:.0f}"):
            if complaint := self._shell(command):
                raise DriverError(f"it answered '{command}' with {complaint[:60]!r}")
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
            "attenuation_db": sweep.attenuation_db,
            "detector": "peak",
            "sweeps": scans,
            "read_back": False,
        }
        frequency_hz = start_hz + step_hz * np.arange(sweep.points, dtype=float)
        overloaded = mixer_overloaded(held_dbm, sweep.attenuation_db)
        return Trace(frequency_hz, held_dbm, settings, overloaded)
