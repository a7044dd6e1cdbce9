"""Simulated maturo NCD controllers."""

import re
from typing import ClassVar

from labtem_sim.positioners.base import ANGLE, Controller
from labtem_sim.twin import Reply, command


class MaturoNcd(Controller):
    """Silent setters, padded replies, and a busy flag that rises only after the first look."""

    identity = "maturo,NCD,SIMULATED,1.02"
    devices = r"[0-7]"
    acknowledgement: str | None = None
    position_formats: ClassVar[dict[str, str]] = {"CP": "5.0f", "RP": "5.2f"}
    _device, _starting = "0", False

    def unknown(self, line: str) -> Reply:
        axis = self.axis(self._device)
        if line == "BU":
            starting, self._starting = self._starting, False
            busy = not starting and axis.look()
            return f"{busy:5d}"
        if form := self.position_formats.get(line):
            return format(axis.angle, form)
        return self.identity if line == "*IDN?" else "E - S"

    @command(r"LD (\w+) DV")
    def select(self, device: str) -> Reply:
        if not re.fullmatch(self.devices, device):
            return "E - D"
        self._device = device
        return self.acknowledgement

    @command(f"LD {ANGLE} DG NP GO")
    def seek(self, target: str) -> Reply:
        if not -200 <= float(target) <= 400:
            return "E - V"
        self._starting = self.go(self.axis(self._device), float(target))
        return self.acknowledgement

    @command("ST")
    def stop(self) -> Reply:
        axis = self.axis(self._device)
        axis.halt_at(axis.angle)
        return self.acknowledgement
