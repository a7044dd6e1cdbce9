"""Simulated tinySA analysers."""

import numpy as np

from labtem_sim.analysers.response import (
    OVERLOAD_DBM,
    PREAMPLIFIER_GAIN_DB,
    PREAMPLIFIER_QUIETER_DB,
    compressed_dbm,
    trace_dbm,
)
from labtem_sim.twin import Reply, Twin, command

_PROMPT = b"ch> "
_POINT_S = 0.002
_COUNTS_PER_DB = 32  # a level is sent as a count above the zero level


class TinySa(Twin):
    """A tinySA Ultra's shell: it echoes, ends lines with CRLF and prompts when it is done.

    The model "tinySA" is the basic one, which has no Ultra mode and no LNA.
    """

    serial = True
    line_end = b"\r"
    _rbw_hz, _attenuation_db = 600e3, 0.0
    _external_gain_db, _stop_hz = 0.0, 350e6
    _zero_db: int | None = None
    _ultra = _lna = _generating = False

    @property
    def _is_basic(self) -> bool:
        return self.unit.model == "tinySA"

    @property
    def _top_hz(self) -> float:
        if self._is_basic:
            return 350e6
        return 12e9 if self._ultra else 800e6

    @property
    def _zero_level_db(self) -> int:
        shipped_db = 128 if self._is_basic else 174
        return shipped_db if self._zero_db is None else self._zero_db

    def leave_dirty(self, random: np.random.Generator) -> None:
        self._ultra, self._lna = (random.random(2) < 0.5) & (not self._is_basic)
        self._generating = random.random() < 0.2
        self._external_gain_db = random.choice([0, 20, -10])
        self._zero_db = int(random.choice([174, 128, 0]))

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
        if self._is_basic:
            return "tinySA_v1.4-SIMULATED"
        return "tinySA4_v1.4-SIMULATED\r\nHW Version:V0.4.5.1"

    @command(r"(ultra|lna) (on|off)")
    def switch(self, name: str, word: str) -> Reply:
        if self._is_basic:
            return self.unknown(name)
        if name == "ultra":
            self._ultra = word == "on"
        else:
            self._lna = word == "on"
        return None

    @command(r"mode low (input|output)")
    def mode(self, direction: str) -> Reply:
        self._generating = direction == "output"
        return None

    @command(r"trigger auto|repeat 1")
    def free_run(self) -> Reply:
        return None

    @command(r"ext_gain (-?\d+\.?\d*)")
    def external_gain(self, gain_db: str) -> Reply:
        self._external_gain_db = float(gain_db)
        return None

    @command(r"zero(?: (\d+))?")
    def zero(self, level_db: str | None) -> Reply:
        if level_db is None:
            return f"usage: zero {{level}}\r\n{self._zero_level_db}dBm"
        self._zero_db = int(level_db)
        return None

    @command(r"sweep(?: stop (\d+)M)?")
    def sweep(self, stop_mhz: str | None) -> Reply:
        if stop_mhz is None:
            return f"0 {self._stop_hz:.0f} 450"
        self._stop_hz = min(int(stop_mhz) * 1e6, self._top_hz)
        return None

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
        # The LNA's path goes round the attenuator.
        noisier_db = -PREAMPLIFIER_QUIETER_DB if self._lna else self._attenuation_db
        gain_db = PREAMPLIFIER_GAIN_DB if self._lna else -self._attenuation_db
        level_dbm = trace_dbm(self.world, frequency_hz, self._rbw_hz, "peak", noisier_db, time_s)
        # It does not check its range, and sends levels for what it cannot receive.
        level_dbm[(frequency_hz > self._top_hz) | self._generating] = level_dbm.min()
        if self.is_next("overload"):
            level_dbm[0] = OVERLOAD_DBM
        level_dbm = compressed_dbm(level_dbm, level_dbm.max() + gain_db)
        above_zero_db = level_dbm - self._external_gain_db + self._zero_level_db
        raw = np.round(above_zero_db * _COUNTS_PER_DB).astype("<i2")
        clock.wait_until(ends_at)
        data = b"".join(b"x" + value.tobytes() for value in raw)
        return self.deliver(b"{" + data + b"}" + _PROMPT)
