"""tinySA analysers."""

import math
import re
from typing import ClassVar

import numpy as np

from labtem_drivers.analysers.base import (
    mixer_overloaded,
)
from labtem_drivers.link import Driver
from labtem_drivers.roles import Capabilities, DriverError, Sweep, Trace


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
