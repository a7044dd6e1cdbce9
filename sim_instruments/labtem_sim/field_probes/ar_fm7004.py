"""Simulated AR FM7004 field monitors."""

import numpy as np

from labtem_sim.field_probes.base import Probe, five_characters
from labtem_sim.twin import Reply, command


class ArFm7004(Probe):
    """It ignores what it does not understand."""

    line_end = reply_end = b"\r"
    _corrects = False
    _told = "001.000G"

    def leave_dirty(self, random: np.random.Generator) -> None:
        self._corrects = bool(random.integers(2))
        self._told = str(random.choice(["100.000K", "433.920M", "018.000G"]))

    def unknown(self, line: str) -> Reply:
        return {"*IDN?": "AR,FM7004,SIMULATED,1.0", "FREQ?": f"FREQ,{self._told}"}.get(line)

    @command("CORR,(ON|OFF)")
    def correct(self, word: str) -> Reply:
        self._corrects = word == "ON"
        return None

    @command(r"FREQ,(\d{3}\.\d{3}[KMG])")
    def tell(self, frequency: str) -> Reply:
        self._told = frequency
        return None

    @command(r"D,1\?")
    def read(self) -> Reply:
        told_hz = float(self._told[:-1]) * {"K": 1e3, "M": 1e6, "G": 1e9}[self._told[-1]]
        axes_v_m = self.read_corrected_v_m(told_hz if self._corrects else None)
        values = map(five_characters, [*axes_v_m, float(np.linalg.norm(axes_v_m))])
        return self.deliver(f"D,1,{','.join(values)}\r".encode())
