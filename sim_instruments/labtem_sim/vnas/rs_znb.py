"""Simulated R&S ZNB network analysers."""

from typing import ClassVar

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import SETTINGS_WITH_CW, NamedTraces


class RohdeSchwarzZnb(NamedTraces):
    identity = "Rohde-Schwarz,ZNB8-2Port,{serial},3.45"
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP1": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "POIN"),
    }

    @command(r"CALC1:PAR:SDEF '(\w+)','(S[1-4][1-4]|B[12]/A1)'")
    def define(self, name: str, parameter: str) -> Reply:
        self.traces[name] = {"B1/A1": "A/R1", "B2/A1": "B/R1"}.get(parameter, parameter)
        return None

    @command("INIT1:IMM")
    def initiate(self) -> Reply:
        return self.fail(-213, "Init ignored") if self.state["continuous"] else self.sweep()

    @command(r"CALC1:DATA\? SDATA?")
    def read(self) -> Reply:
        return self.data()
