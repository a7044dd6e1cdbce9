"""Simulated R&S ZNB network analysers."""

from typing import ClassVar

import numpy as np

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import SETTINGS_WITH_CW, Model, NamedTraces

_RECEIVERS = {"B1/A1": "A/R1", "B2/A1": "B/R1", "A1": "R1"}


class RohdeSchwarzZnb(NamedTraces):
    identity = "Rohde-Schwarz,{model},{serial},3.45"
    models: ClassVar = {
        "ZNB8-4Port": Model(9e3, 8.5e9, 13, 4),
        "ZNB4-2Port": Model(9e3, 4.5e9, 13, 2),
        "ZNB20-2Port": Model(100e3, 20e9, 12, 2),
    }
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP1": Setting("output", True),
        "INIT1:CONT": Setting("continuous", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "POIN", "LOG", left=("POIN", "LOG")),
        "SOUR1:POW:SLOP": Setting("slope", 0, -40, 40, left=(2,)),
        "SOUR1:POW:CORR:STAT": Setting("power correction", False, left=(True,)),
        "SENS1:CORR:OFFS:STAT": Setting("extensions", False, left=(True,)),
    }
    for _port in range(1, 5):
        settings |= {
            f"SOUR1:POW{_port}:PERM": Setting(f"source {_port}", False, left=(True,)),
            f"SOUR1:POW{_port}:OFFS": Setting(
                f"offset {_port}", "0,CPAD", "0,CPAD", "6,CPAD", "0,ONLY", left=("6,CPAD", "0,ONLY")
            ),
        }

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        for port in range(self.model.ports + 1, 5):
            self.state |= {f"source {port}": False, f"offset {port}": "0,CPAD"}

    @command(r"SENS1:CORR:SST\?")
    def label(self) -> Reply:
        if not self.is_corrected():
            return "'Cal Off'"
        return "'Cal int'" if self.calibrated_hz else "'Cal'"

    @command("INIT:CONT:ALL OFF")
    def hold_all(self) -> Reply:
        self.other_channel_dbm, self.state["continuous"] = None, False
        return None

    @command(r"CALC1:PAR:SDEF '(\w+)','(S[1-4][1-4]|(?:B[12]/)?A1)'")
    def define(self, name: str, parameter: str) -> Reply:
        self.traces[name] = _RECEIVERS.get(parameter, parameter)
        return None

    @command(r"CALC1:PAR:MEAS\? '(\w+)'")
    def parameter(self, name: str) -> Reply:
        if name not in self.traces:
            return self.fail(-224, "Illegal parameter value")
        return f"'{self.traces[name]}'"

    @command("INIT1:IMM")
    def initiate(self) -> Reply:
        return self.fail(-213, "Init ignored") if self.state["continuous"] else self.sweep()

    @command(r"CALC1:DATA\? SDATA?")
    def read(self) -> Reply:
        return self.data()
