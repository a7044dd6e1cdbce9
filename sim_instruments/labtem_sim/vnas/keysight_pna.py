"""Simulated Keysight PNA network analysers."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, Setting, command
from labtem_sim.vnas.base import SETTINGS_WITH_CW, Model, NamedTraces

_ATTENUATED_MOST_DBM = -20  # with the source attenuator where a user left it


class KeysightPna(NamedTraces):
    """Correction turns itself off when the sweep leaves the calibration's range or type."""

    identity = "Keysight Technologies,{model},{serial},A.13.95"
    models: ClassVar = {
        "N5232B": Model(300e3, 20e9, 13, 4),
        "N5239B": Model(300e3, 8.5e9, 13, 2),
        "N5222B": Model(10e6, 26.5e9, 13, 2),
    }
    settings: ClassVar = SETTINGS_WITH_CW | {
        "OUTP": Setting("output", True),
        "SENS1:SWE:TYPE": Setting("type", "LIN", "LIN", "CW"),
        "TRIG:SOUR": Setting("trigger", "IMM", "IMM", "MAN", left=("MAN",)),
        "SOUR1:POW:COUP": Setting("coupled", True, left=(False,)),
        "SOUR1:POW:SLOP:STAT": Setting("slope", False, left=(True,)),
        "SOUR1:POW:CORR": Setting("power correction", False, left=(True,)),
        "SOUR1:POW:ATT:AUTO": Setting("automatic attenuator", True, left=(False,)),
        "SYST:ERR:REP:SUNL": Setting("reports unlevelled", False, kept=True, left=(True,)),
        "SENS1:CORR:EXT": Setting("extensions", False, left=(True,)),
        "SENS1:CORR:INT": Setting("interpolation", True, left=(False,)),
        "SENS1:FOM": Setting("frequency offset", False, left=(True,)),
        "CALC1:FSIM:STAT": Setting("fixture", False, left=(True,)),
        "CALC1:SMO": Setting("smoothing", False, left=(True,)),
        "CALC1:CORR:EDEL:TIME": Setting("delay", 0, -10, 10, left=(2e-9,)),
    }
    for _port in range(1, 5):
        settings |= {
            f"SOUR1:POW{_port}:MODE": Setting(
                f"source {_port}", "AUTO", "AUTO", "ON", "OFF", left=("ON", "OFF")
            ),
            f"SYST:POW{_port}:LIM": Setting(f"limit {_port}", 100, -100, 100, kept=True),
            f"SYST:POW{_port}:LIM:STAT": Setting(f"limited {_port}", False, kept=True),
        }

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        for port in range(self.model.ports + 1, 5):
            self.state[f"source {port}"] = "AUTO"

    def change(self, name: str, value: Any) -> None:
        retyped = name == "type" and value != self.state["type"]
        super().change(name, value)
        cannot_interpolate = self.calibrated_hz and not self.state["interpolation"]
        moved = name in ("start", "stop", "points")
        in_cw = self.state["type"] == "CW"  # the calibration is of a linear sweep
        if retyped or in_cw or not self.is_within_calibration() or (moved and cannot_interpolate):
            self.state["correction"] = False

    def sweep(self) -> Reply:
        state = self.state
        unlevelled = not state["automatic attenuator"] and state["level"] > _ATTENUATED_MOST_DBM
        if unlevelled and state["output"] and state["reports unlevelled"]:
            self.fail(-300, "Device-specific error;Source unleveled")
        return super().sweep()

    @command(r"CALC1:CORR:IND\?")
    def indicator(self) -> Reply:
        if not self.is_corrected():
            return "NONE"
        return "INT" if self.calibrated_hz else "MAST"

    @command(r"SYST:CAP:(FREQ:MIN|FREQ:MAX|ALC:POW:MAX|HARD:PORT:INT:COUN)\?")
    def capability(self, which: str) -> Reply:
        names = ("FREQ:MIN", "FREQ:MAX", "ALC:POW:MAX", "HARD:PORT:INT:COUN")
        return f"{self.model[names.index(which)]:+.11E}"

    @command(r"SYST:CHAN:CAT\?")
    def channels(self) -> Reply:
        return '"1"' if self.other_channel_dbm is None else '"1,2"'

    @command("SYST:CHAN:HOLD")
    def hold_all(self) -> Reply:
        self.other_channel_dbm = None
        return None

    @command(r"CALC1:PAR:CAT:EXT\?")
    def catalogue(self) -> Reply:
        return '"' + ",".join(f"{name},{what}" for name, what in self.traces.items()) + '"'

    @command(r"CALC1:PAR:DEF:EXT '(\w+)','(S[1-4][1-4]|(?:[AB]/)?R1(?=,1))(?:,1)?'")
    def define(self, name: str, parameter: str) -> Reply:
        if name in self.traces:
            return self.fail(113, "Duplicate measurement name")
        self.traces[name] = parameter
        self.state |= {"smoothing": False, "delay": 0}  # these belong to a trace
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
