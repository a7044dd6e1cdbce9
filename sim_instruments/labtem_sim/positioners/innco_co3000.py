"""Simulated Innco CO3000 controllers."""

from typing import ClassVar

from labtem_sim.positioners.maturo_ncd import MaturoNcd


class InncoCo3000(MaturoNcd):
    identity = "innco GmbH,CO3000,SIMULATED,1.02"
    devices = "D[ST][12]"
    acknowledgement = "1"
    position_formats: ClassVar = {"CP": ".1f"}
