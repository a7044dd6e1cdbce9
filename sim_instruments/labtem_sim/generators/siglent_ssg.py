"""Simulated Siglent SSG3000X generators."""

from typing import ClassVar

from labtem_sim.generators.base import COMMON_SETTINGS, PULSE_SETTINGS, Generator, switch
from labtem_sim.twin import Reply, Setting, command


class SiglentSsg(Generator):
    """It has no error queue, so what it refuses shows only in a read-back."""

    identity = "Siglent Technologies,{model},{serial},3.1.21"
    default_model = "SSG3021X"
    tops_hz: ClassVar = {"SSG3021X": 2.1e9}
    full_depth = 1
    settings: ClassVar = COMMON_SETTINGS | {
        "OUTP": Setting("output", False),
        "FREQ": Setting("frequency", 1e9, 9e3, 3.2e9),
        "POW": Setting("level", -110, -110, 13, left=(-30,)),
        "SWE:STAT": Setting("frequency_mode", "OFF", "OFF", "FREQ", left=("FREQ",)),
        "POW:ALC": Setting("alc", "AUTO", "AUTO", "ON", "OFF", left=("OFF",)),
        "POW:SPC:STAT": Setting("sensor_control", False),
        "CORR:FLAT": switch("correction"),
        "AM:DEPT": Setting("depth", 0.5, 0, 1),
        "AM:FREQ": Setting("rate", 1e3, 0.1, 1e5),
        "AM:WAV": Setting("am_shape", "SINE", "SINE", "SQU", left=("SQU",)),
        "MOD": switch("master"),
        **PULSE_SETTINGS,
    }

    @command(r"SYST:ERR(?::NEXT)?\?")
    def next_error(self) -> Reply:
        return None
