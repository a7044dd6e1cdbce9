"""Simulated Copper Mountain network analysers."""

from typing import ClassVar

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import COMMON_SETTINGS, Vna


class CopperMountain(Vna):
    """No CW sweep, two points at least, and a trigger that needs the bus as its source."""

    identity = "CMT,S5065,{serial},24.1"
    settings: ClassVar = COMMON_SETTINGS | {
        "OUTP:STAT": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "TRIG:SOUR": Setting("trigger", "INT", "INT", "BUS"),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN"),
        "SENS1:SWE:POIN": Setting("points", 201, 2, 16001),
        "SENS1:BWID": Setting("bandwidth", 1e4, 1, 1e6),
        "FORM:DATA": Setting("format", "ASC", "ASC", "REAL", "REAL32"),
    }

    @command("CALC1:PAR1:(?:SEL|DEF (S[1-4][1-4]))")
    def define(self, parameter: str | None) -> Reply:
        self._parameter = parameter or self._parameter
        return None

    @command("TRIG:SING")
    def trigger(self) -> Reply:
        if self.state["trigger"] != "BUS":
            return self.fail(-211, "Trigger ignored")
        return self.sweep()

    @command(r"CALC1:SEL:DATA:SDAT\?")
    def read(self) -> Reply:
        return self.data()
