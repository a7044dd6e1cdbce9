"""Simulated ETS-Lindgren HI-6000 field probes."""

import numpy as np

from labtem_sim.field_probes.base import Probe, five_characters
from labtem_sim.twin import Reply, command


class EtsHi6000(Probe):
    """It has no settings, but half a command may be waiting in it. An option: flat-battery."""

    serial, eight_bit = True, False
    line_end = reply_end = b"\r"
    _waiting = ""

    @property
    def _battery(self) -> str:
        return "F" if "flat-battery" in (self.unit.options or ()) else "N"

    def leave_dirty(self, random: np.random.Generator) -> None:
        self._waiting = str(random.choice(["", "D"]))

    def dispatch(self, line: str) -> Reply:
        waiting, self._waiting = self._waiting, ""
        return super().dispatch(waiting + line)

    def unknown(self, line: str) -> Reply:
        model = (self.unit.model or "HI-6006")[-4:]
        return f":I{model}REV 1.02  SIMULATE20260101{self._battery}" if line == "I" else ":E3"

    @command("D([35])")
    def read(self, form: str) -> Reply:
        axes_v_m = self.read_v_m()
        values_v_m = list(axes_v_m)
        if form == "5":
            values_v_m.append(np.linalg.norm(axes_v_m))
        digits = "".join(map(five_characters, values_v_m))
        return self.deliver(f":D{digits}{self._battery}\r".encode())
