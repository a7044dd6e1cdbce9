"""Copper Mountain network analysers."""

from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities, RatioSweep
from labtem_drivers.vnas.base import S_PARAMETERS, ScpiVna


class CopperMountain(ScpiVna):
    """Copper Mountain VNAs, through the socket server of their S2VNA or S4VNA program."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 20e9), points=(2, 16001), level_dbm=(-55, 10), parameters=S_PARAMETERS
    )
    identity_pattern = "CMT|Copper"
    presets = (
        "TRIG:SOUR BUS",
        "INIT1:CONT ON",
        "SENS1:AVER OFF",
        "FORM:DATA REAL",
        "FORM:BORD SWAP",
    )
    output = setting("OUTP:STAT", "Control the source: 1 is on.")
    bandwidth_hz = setting("SENS1:BWID", "Control the IF bandwidth in Hz.")
    cw_sweep_type = None
    trigger = "TRIG:SING"
    data_query = "CALC1:SEL:DATA:SDAT?"

    def define(self, parameter: str) -> None:
        self.write(f"CALC1:PAR1:DEF {parameter}")
        self.write("CALC1:PAR1:SEL")

    def sweep_time_s(self, sweep: RatioSweep) -> float:
        """An estimate, from the IF filter's settling and a fixed time for each point."""
        return sweep.points * (1.2 / sweep.bandwidth_hz + 2e-4)
