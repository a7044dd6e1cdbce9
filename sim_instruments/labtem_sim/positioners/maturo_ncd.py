"""Simulated maturo NCD controllers."""

import re
from typing import Any

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command


class MaturoNcd(Controller):
    """Silent setters, padded replies, and a busy flag that rises only after the first look."""

    identity = "maturo,NCD,SIMULATED,1.02"
    devices = r"[0-7]"
    acknowledgement: str | None = None
    position_formats: Any = (("CP", "5.0f"), ("RP", "5.2f"))
    _device, _starting = "0", False

    def unknown(self, line: str) -> Reply:
        axis = self.axis(self._device)
        if line == "BU":
            starting, self._starting = self._starting, False
            return f"{int(not starting and axis.look()):5d}"
        if form := dict(self.position_formats).get(line):
            return format(axis.angle, form)
        return self.identity if line == "*IDN?" else "E - S"

    @command(rf"LD (\w+) DV|LD {ANGLE} DG NP GO|ST")
    def load(self, device: str | None, target: str | None) -> Reply:
        axis = self.axis(self._device)
        if device:
            if not re.fullmatch(self.devices, device):
                return "E - D"
            self._device = device
        elif target:
            if not -200 <= float(target) <= 400:
                return "E - V"
            self._starting = self.go(axis, float(target))
        else:
            axis.halt_at(axis.angle)
        return self.acknowledgement
