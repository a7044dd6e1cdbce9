"""Simulated Keysight PNA network analysers."""

from typing import ClassVar

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import SETTINGS_WITH_CW, NamedTraces


class KeysightPna(NamedTraces):
    identity = "Keysight Technologies,N5232B,{serial},A.13.95"
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP": Setting("output", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "CW"),
        "TRIG:SOUR": Setting("trigger", "IMM", "IMM", "MAN"),
    }

    @command(r"CALC1:PAR:CAT:EXT\?")
    def catalogue(self) -> Reply:
        return '"' + ",".join(f"{name},{what}" for name, what in self.traces.items()) + '"'

    @command(r"CALC1:PAR:DEF:EXT '(\w+)','(S[1-4][1-4]|[AB]/R1(?=,1))(?:,1)?'")
    def define(self, name: str, parameter: str) -> Reply:
        if name in self.traces:
            return self.fail(113, "Duplicate measurement name")
        self.traces[name] = parameter
        return None

    @command(r"CALC1:PAR:DEL '(\w+)'")
    def delete(self, name: str) -> Reply:
        self._parameter = None
        return None if self.traces.pop(name, None) else self.fail(-224, "Illegal parameter value")

    @command("SENS1:SWE:MODE (HOLD|SING)")
    def mode(self, mode: str) -> Reply:
        return self.sweep() if mode == "SING" else None

    @command(r"CALC1:DATA\? SDATA")
    def read(self) -> Reply:
        return self.data()
