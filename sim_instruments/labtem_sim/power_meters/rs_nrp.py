"""Simulated R&S NRP power sensors."""

from typing import ClassVar

from labtem_sim.power_meters.base import Meter
from labtem_sim.twin import Reply, Setting, command

_MEASURING_BIT = 1 << 4


class RohdeSchwarzNrp(Meter):
    """It answers in watts, and only the status register says when."""

    identity = "ROHDE&SCHWARZ,NRP18A,{serial},02.40"
    settings: ClassVar = {
        "INIT:CONT": Setting("continuous", False),
        "FUNC": Setting("function", '"POW:AVG"', '"POW:AVG"'),
        "FREQ": Setting("frequency", 1e9, 8e3, 18e9),
    }
    _polls_until_done = 0
    _result_w = 9.91e37

    @command("INIT:IMM")
    def initiate(self) -> Reply:
        self._polls_until_done = 2
        return None

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._polls_until_done == 1:
            self._result_w = self.read_w("1")
        self._polls_until_done = max(self._polls_until_done - 1, 0)
        return str(_MEASURING_BIT if self._polls_until_done else 0)

    @command(r"FETC\?")
    def fetch(self) -> Reply:
        return self.deliver(f"{self._result_w:.6E}\n".encode())
