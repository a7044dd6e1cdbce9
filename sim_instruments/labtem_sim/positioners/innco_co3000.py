"""Simulated Innco CO3000 controllers."""

from typing import ClassVar

from labtem_sim.positioners.maturo_ncd import MaturoNcd
from labtem_sim.twin import Reply


class InncoCo3000(MaturoNcd):
    """Every command answers. Any but LO puts it in remote mode, which locks its front panel."""

    identity = "inncoCO3000/SIMULATED/1.02.62"
    devices = "D[ST][12]"
    acknowledgement = "1"
    position_formats: ClassVar = {"CP": ".1f"}
    remote = False

    def dispatch(self, line: str) -> Reply:
        self.remote = line != "LO"
        return super().dispatch(line) if self.remote else self.acknowledgement
