"""Simulated Keysight E4418 and E4419 power meters."""

import math
import re
from typing import Any, ClassVar

from labtem_sim.power_meters.base import Meter, in_unit
from labtem_sim.twin import Reply, Setting, command

_SETTLING_S = (0.07, 0.12, 0.21, 0.4, 1.0, 1.8, 3.3, 6.5, 13, 27, 57)  # for 1, 2, 4, … averages
# The floor in W. At 16 averages, two standard deviations of the noise are 0.7 of it.
_FLOORS_W = {"E9300A": 1e-9, "E9300H": 1e-8, "E9300B": 1e-6, "8481A": 1e-6}
_AUTOMATIC_AVERAGES = (128, 16, 2, 1)  # by decade over the floor
_OFFSET_TABLE_DB = 1.5
_REFERENCE_W = 2e-3  # of the relative mode
_EXPRESSIONS = ('"(SENS1)"', '"(SENS2)"', '"(SENS1/SENS2)"', '"(SENS2/SENS1)"', '"(SENS1-SENS2)"')


def _settings(n: str) -> dict[str, Setting]:
    """Each name ends in the number of the channel or window."""

    def switch(name: str, default: bool, kept: bool = False) -> Setting:
        return Setting(name + n, default, kept=kept, left=(not default,))

    return {
        f"INIT{n}:CONT": Setting(f"continuous{n}", True),
        f"UNIT{n}:POW": Setting(f"unit{n}", "DBM", "W", "DBM", left=("W",)),
        f"SENS{n}:FREQ:CW": Setting(f"frequency{n}", 5e7, 1e3, 110e9),
        f"SENS{n}:CORR:GAIN2": Setting(f"offset_db{n}", 0.0, -100, 100, kept=True, left=(-3, 20)),
        f"SENS{n}:CORR:GAIN2:STAT": switch("offset", False, kept=True),
        f"CALC{n}:GAIN": Setting(f"window_db{n}", 0.0, -100, 100, kept=True, left=(-6, 0.5)),
        f"CALC{n}:GAIN:STAT": switch("window", False, kept=True),
        f"SENS{n}:CORR:DCYC": Setting(f"duty_percent{n}", 1.0, 0.001, 99.999, left=(50,)),
        f"SENS{n}:CORR:DCYC:STAT": switch("duty", False),
        f"SENS{n}:CORR:CSET1:STAT": Setting(f"calibration_table{n}", False, kept=True),
        f"SENS{n}:CORR:CSET2:STAT": switch("offset_table", False, kept=True),
        f"CALC{n}:MATH": Setting(f"math{n}", f'"(SENS{n})"', *_EXPRESSIONS, left=_EXPRESSIONS),
        f"CALC{n}:REL:STAT": switch("relative", False),
        f"SENS{n}:SPE": Setting(f"speed{n}", 20, 20, 200, left=(40,)),
        f"SENS{n}:AVER:COUN": Setting(f"averages{n}", 4, 1, 1024, left=(1, 1024)),
        f"SENS{n}:AVER:COUN:AUTO": switch("automatic", True),
        f"SENS{n}:AVER:STAT": switch("averaging", True),
        f"TRIG{n}:SOUR": Setting(f"trigger{n}", "IMM", "IMM", "BUS", "HOLD", left=("BUS",)),
        f"TRIG{n}:DEL:AUTO": switch("settles", True),
    }


class KeysightE4419(Meter):
    """A result goes stale when a setting changes. The first option names the sensors' model."""

    identity = "Agilent Technologies,E4419B,{serial},A2.09.01"
    settings: ClassVar = _settings("1") | _settings("2")

    @property
    def _sensor(self) -> str:
        return next((name for name in self.unit.options or () if name in _FLOORS_W), "E9300A")

    @property
    def _has_one_channel(self) -> bool:
        return "E4418" in (self.unit.model or "")

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return str(super().identify()).replace("E4419B", self.unit.model or "E4419B")

    def unknown(self, line: str) -> Reply:
        if self._has_one_channel and re.search("(SENS|INIT|TRIG)2", line):
            return self.fail(-113, "Undefined header")
        return super().unknown(line)

    def change(self, name: str, value: Any) -> None:
        if self._has_one_channel and name.startswith("math"):
            value = '"(SENS1)"'
        self.state[name] = value
        stem, n = name[:-1], name[-1]
        if stem in ("offset_db", "window_db"):  # entering an offset, even 0, turns it on
            self.state[stem.removesuffix("_db") + n] = True
        if stem == "averages":
            self.state[f"automatic{n}"] = False
        self.state.pop(f"result{n}", None)

    @command(r"SERV:SENS[12]:TYPE\?")
    def sensor_type(self) -> Reply:
        return "A" if self._sensor == "8481A" else self._sensor

    def _averages(self, n: str) -> float:
        if not self.state[f"averaging{n}"]:
            return 1
        if not self.state[f"automatic{n}"]:
            return float(self.state[f"averages{n}"])
        decade = int(math.log10(max(self.arriving_w(n) / _FLOORS_W[self._sensor], 1)))
        return _AUTOMATIC_AVERAGES[min(decade, len(_AUTOMATIC_AVERAGES) - 1)]

    def _measure_w(self, n: str) -> float:
        state, averages = self.state, self._averages(n)
        speed = state[f"speed{n}"] / 20
        seconds = _SETTLING_S[round(math.log2(averages))] / speed
        noise_w = 0.35 * _FLOORS_W[self._sensor] * math.sqrt(16 * speed / averages)
        watts = self.read_w(n, seconds, noise_w)
        if not state[f"settles{n}"]:
            watts /= averages  # the filter holds only one new reading
        if state[f"offset{n}"]:
            watts *= 10 ** (state[f"offset_db{n}"] / 10)
        if state[f"offset_table{n}"]:
            watts *= 10 ** (_OFFSET_TABLE_DB / 10)
        if state[f"duty{n}"]:
            watts *= 100 / state[f"duty_percent{n}"]
        return watts

    @command("INIT([12])")
    def initiate(self, n: str) -> Reply:
        if self._has_one_channel and n == "2":
            return self.fail(-113, "Undefined header")
        if self.state[f"continuous{n}"]:
            return self.fail(-213, "Init ignored")
        if self.state[f"trigger{n}"] == "IMM":
            self.state[f"result{n}"] = self._measure_w(n)
        return None

    @command(r"FETC([12])\?")
    def fetch(self, window: str) -> Reply:
        state, expression = self.state, self.state[f"math{window}"]
        channels = re.findall(r"\d", expression)
        powers_w = [
            self._measure_w(n) if state[f"continuous{n}"] else state.get(f"result{n}")
            for n in channels
            if not (state[f"continuous{n}"] and n == window)
        ]
        fresh_w = [watts for watts in powers_w if watts is not None]
        if len(fresh_w) < len(channels):
            return self.fail(-230, "Data corrupt or stale")
        value = fresh_w[0]
        if "/" in expression:
            value /= fresh_w[1]
        elif "-" in expression:
            value -= fresh_w[1]
        if state[f"window{window}"]:
            value *= 10 ** (state[f"window_db{window}"] / 10)
        if state[f"relative{window}"]:
            value /= _REFERENCE_W
        return self.deliver(f"{in_unit(value, state[f'unit{window}']):+.8E}\n".encode())
