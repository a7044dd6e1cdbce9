"""Simulated R&S NRP power sensors."""

import math
from typing import Any, ClassVar

from labtem_sim.power_meters.base import Meter, in_unit
from labtem_sim.twin import Reply, Setting, command

_MEASURING_BIT = 1 << 4
_ONE_AVERAGE_S = 0.04
_NOISE_W = 4e-10  # the standard deviation of one average
_AUTOMATIC_BELOW_W, _AUTOMATIC_AVERAGES = 1e-7, 100
_TWO_PORT_DB = 10.0  # of the device whose S-parameters it holds
_WITH_ATTENUATOR = ("NRP-Z22", "NRP18S-10")


class RohdeSchwarzNrp(Meter):
    """Only the status register says when it has measured. An NRP-Z says 1 for off, 2 for on."""

    identity = "ROHDE&SCHWARZ,NRP18A,{serial},02.40"
    settings: ClassVar = {
        "INIT:CONT": Setting("continuous", False, left=(True,)),
        "FUNC": Setting("function", '"POW:AVG"', '"POW:AVG"'),
        "FREQ": Setting("frequency", 1e9, 8e3, 18e9),
        "UNIT:POW": Setting("unit", "W", "W", "DBM", "DBUV", left=("DBM", "DBUV")),
        "CORR:OFFS": Setting("offset_db", 0.0, -200, 200, left=(-3, 20)),
        "CORR:OFFS:STAT": Setting("offset", False, left=(True,)),
        "CORR:DCYC": Setting("duty_percent", 1.0, 0.001, 100, left=(50,)),
        "CORR:DCYC:STAT": Setting("duty", False, left=(True,)),
        "CORR:SPD:STAT": Setting("s_parameters", False, kept=True, left=(True,)),
        "AVER:COUN": Setting("averages", 4, 1, 65536, left=(1, 4096)),
        "AVER:COUN:AUTO": Setting("automatic", True, left=(False,)),
    }
    _polls_until_done = 0
    _result = 9.91e37

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return str(super().identify()).replace("NRP18A", self.unit.model or "NRP18A")

    def read_back(self, name: str) -> Any:
        value = self.state[name]
        if isinstance(value, bool) and "NRP-Z" in (self.unit.model or ""):
            return 2 if value else 1
        return value

    def _measure_w(self) -> float:
        state, averages = self.state, self.state["averages"]
        if state["automatic"]:
            averages = _AUTOMATIC_AVERAGES if self.arriving_w("1") < _AUTOMATIC_BELOW_W else 1
        watts = self.read_w("1", _ONE_AVERAGE_S * averages, _NOISE_W / math.sqrt(averages))
        if self.unit.model in _WITH_ATTENUATOR:
            watts /= 10 ** (_TWO_PORT_DB / 10)
        if state["s_parameters"]:
            watts *= 10 ** (_TWO_PORT_DB / 10)
        if state["offset"]:
            watts *= 10 ** (state["offset_db"] / 10)
        if state["duty"]:
            watts *= 100 / state["duty_percent"]
        return watts

    @command("INIT:IMM")
    def initiate(self) -> Reply:
        self._polls_until_done = 2
        return None

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._polls_until_done == 1:
            self._result = in_unit(self._measure_w(), self.state["unit"])
        self._polls_until_done = max(self._polls_until_done - 1, 0)
        return str(_MEASURING_BIT if self._polls_until_done else 0)

    @command(r"FETC\?")
    def fetch(self) -> Reply:
        return self.deliver(f"{self._result:.6E}\n".encode())
