"""Simulated tinySA analysers."""

import numpy as np

from labtem_sim.analysers.base import compressed_dbm, trace_dbm
from labtem_sim.twin import Reply, Twin, command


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
