"""Simulated tinySA analysers."""

import numpy as np

from labtem_sim.analysers.base import OVERLOAD_DBM, compressed_dbm, trace_dbm
from labtem_sim.twin import Reply, Twin, command

_PROMPT = b"ch> "
_POINT_S = 0.002
# A level is sent as a count of 1/32 dB above −174 dBm.
_OFFSET_DB = 174
_COUNTS_PER_DB = 32


class TinySa(Twin):
    """A tinySA Ultra's shell: it echoes, ends lines with CRLF and prompts when it is done."""

    serial = True
    line_end = b"\r"
    _rbw_hz, _attenuation_db = 600e3, 0.0

    def dispatch(self, line: str) -> Reply:
        reply = super().dispatch(line)
        if not isinstance(reply, bytes):
            text = f"{reply}\r\n" if reply else ""
            reply = text.encode("latin-1") + _PROMPT
        return line.encode("latin-1") + b"\r\n" + reply

    def unknown(self, line: str) -> Reply:
        return f"{line.split()[0]}?"

    @command("version")
    def version(self) -> Reply:
        return "tinySA4_v1.4-SIMULATED\r\nHW Version:V0.4.5.1"

    @command(r"(rbw|attenuate) (\d+\.?\d*)")
    def set(self, name: str, value: str) -> Reply:
        highest = 850 if name == "rbw" else 31  # kHz or dB
        if float(value) > highest:
            return f"usage: {name} 0..{highest}|auto"
        if name == "rbw":
            self._rbw_hz = max(float(value), 0.2) * 1e3
        else:
            self._attenuation_db = float(value)
        return None

    @command(r"scanraw (\d+) (\d+) ([1-9]\d{0,4})")
    def scan(self, start: str, stop: str, points: str) -> Reply:
        count, clock = int(points), self.world.clock
        step_hz = (int(stop) - int(start)) // count
        frequency_hz = int(start) + step_hz * np.arange(count, dtype=float)
        time_s = count * _POINT_S
        ends_at = clock.begin(time_s)
        level_dbm = trace_dbm(
            self.world, frequency_hz, self._rbw_hz, "peak", self._attenuation_db, time_s
        )
        if self.is_next("overload"):
            level_dbm[0] = OVERLOAD_DBM
        level_dbm = compressed_dbm(level_dbm, level_dbm.max() - self._attenuation_db)
        raw = np.clip(np.round((level_dbm + _OFFSET_DB) * _COUNTS_PER_DB), 0, 65535).astype("<u2")
        clock.wait_until(ends_at)
        data = b"".join(b"x" + value.tobytes() for value in raw)
        return self.deliver(b"{" + data + b"}" + _PROMPT)
