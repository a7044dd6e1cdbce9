"""Simulated maturo NCD controllers."""

import re
from typing import ClassVar

import numpy as np

from labtem_sim.positioners.base import ANGLE, AbsoluteController
from labtem_sim.spec import Drive
from labtem_sim.twin import Reply, command


class MaturoNcd(AbsoluteController):
    """Silent setters, padded replies, and a busy flag that rises only after the first look."""

    identity = "maturo,NCD,SIMULATED,1.02"
    devices = r"[0-7]"
    acknowledgement: str | None = None
    position_formats: ClassVar[dict[str, str]] = {"CP": "5.0f", "RP": "5.2f"}
    shipped = Drive(clockwise=True, speed_deg_s=6, travel_deg=(-200, 400))
    left_travels_deg = ((-200, 400), (-200, 400), (0, 360))
    _device, _starting, _mains_lost = "0", False, False

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self._mains_lost = random.random() < 0.1

    def unknown(self, line: str) -> Reply:
        axis = self.axis(self._device)
        if line == "BU":
            return self._busy()
        if form := self.position_formats.get(line):
            return format(axis.shown_deg, form)
        return self.identity if line == "*IDN?" else "E - S"

    def _busy(self) -> Reply:
        axis = self.axis(self._device)
        if self._mains_lost:
            self._mains_lost = False
            return "E - P"
        if axis.stalled:
            return "E - D"
        starting, self._starting = self._starting, False
        busy = not starting and axis.look()
        return f"{busy:5d}"

    @command(r"LD (\w+) DV")
    def select(self, device: str) -> Reply:
        if not re.fullmatch(self.devices, device):
            return "E - D"
        self._device = device
        return self.acknowledgement

    @command("([CW])L")
    def limit(self, which: str) -> Reply:
        axis = self.axis(self._device)
        lowest, highest = axis.travel_deg
        return "E - V" if axis.mast else f"{highest if which == 'W' else lowest:5.0f}"

    @command(r"P\?")
    def polarisation(self) -> Reply:
        return "    0" if self.axis(self._device).mast else "E - V"

    @command(f"LD {ANGLE} DG NP GO")
    def seek(self, target: str) -> Reply:
        axis = self.axis(self._device)
        if axis.mast or not self.allows(axis, float(target)):
            return "E - V"
        self._starting = self.turn_to(axis, float(target))
        return self.acknowledgement

    @command("ST")
    def stop(self) -> Reply:
        self.halt(self._device)
        return self.acknowledgement
