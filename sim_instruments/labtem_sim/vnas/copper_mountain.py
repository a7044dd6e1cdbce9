"""Simulated Copper Mountain network analysers."""

from typing import ClassVar

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import COMMON_SETTINGS, Model, Vna


class CopperMountain(Vna):
    """No CW sweep, two points at least, and a trigger that needs the bus as its source.

    Over a socket it has no binary transfer.
    """

    identity = "CMT,{model},{serial},24.1"
    models: ClassVar = {
        "C1409": Model(100e3, 9e9, 10, 4),
        "S5065": Model(9e3, 6.5e9, 5, 2),
        "S5048": Model(20e3, 4.8e9, 5, 2),
    }
    settings: ClassVar = COMMON_SETTINGS | {
        "OUTP:STAT": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "TRIG:SOUR": Setting("trigger", "INT", "INT", "BUS"),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN"),
        "SENS1:SWE:POIN": Setting("points", 201, 2, 16001),
        "SENS1:BWID": Setting("bandwidth", 1e4, 1, 1e6),
        "FORM:DATA": Setting("format", "ASC", "ASC"),
        "TRIG:SCOP": Setting("scope", "ALL", "ALL", "ACT"),
        "SOUR1:POW:PORT:COUP": Setting("coupled", True, left=(False,)),
        "SOUR1:POW:SLOP:STAT": Setting("slope", False, left=(True,)),
        "SENS1:CORR:EXT": Setting("extensions", False, left=(True,)),
        "SENS1:OFFS": Setting("frequency offset", False, left=(True,)),
        "CALC1:FSIM:STAT": Setting("fixture", False, left=(True,)),
        "CALC1:SMO": Setting("smoothing", False, left=(True,)),
        "CALC1:CORR:EDEL:TIME": Setting("delay", 0, -10, 10, left=(2e-9,)),
        "CALC1:CORR:OFFS:PHAS": Setting("phase offset", 0, -360, 360, left=(45,)),
        "CALC1:MATH:FUNC": Setting("maths", "NORM", "NORM", "DIV", left=("DIV",)),
        "CALC1:FILT:TIME:STAT": Setting("gate", False, left=(True,)),
    }

    @command("DISP:WIND1:ACT")
    def activate(self) -> Reply:
        return None

    @command(r"SERV:(SWE:FREQ:MIN|SWE:FREQ:MAX|SWE:POW:MAX|PORT:COUN|SWE:POW:MIN)\?")
    def limit(self, which: str) -> Reply:
        names = ("SWE:FREQ:MIN", "SWE:FREQ:MAX", "SWE:POW:MAX", "PORT:COUN", "SWE:POW:MIN")
        return f"{(*self.model, -55)[names.index(which)]:g}"

    @command("CALC1:PAR1:(?:SEL|DEF (S[1-4][1-4]))")
    def define(self, parameter: str | None) -> Reply:
        self._parameter = parameter or self._parameter
        return None

    @command(r"CALC1:PAR1:DEF\?")
    def parameter(self) -> Reply:
        return self._parameter

    @command("TRIG:SING")
    def trigger(self) -> Reply:
        if self.state["trigger"] != "BUS":
            return self.fail(-211, "Trigger ignored")
        if self.state["scope"] == "ACT":
            self.other_channel_dbm = None
        return self.sweep()

    @command(r"CALC1:SEL:DATA:SDAT\?")
    def read(self) -> Reply:
        return self.data()
