"""Copper Mountain network analysers."""

from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from labtem_drivers.roles import Capabilities, RatioSweep
from labtem_drivers.scpi import setting
from labtem_drivers.vnas.base import S_PARAMETERS
from labtem_drivers.vnas.checked import CheckedVna
from labtem_drivers.vnas.states import State

# For a program that does not tell its limits.
_TOP_HZ = {"1300": 1.3e9, "5048": 4.8e9, "5065": 6.5e9, "5085": 8.5e9, "1209": 9e9, "5180": 18e9}


class CopperMountain(CheckedVna):
    """Copper Mountain VNAs, through the socket server of their S2VNA or S4VNA program."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 20e9), points=(2, 16001), level_dbm=(-55, 10), parameters=S_PARAMETERS
    )
    identity_pattern = "CMT|Copper"
    presets = (
        "TRIG:SOUR BUS",
        "INIT1:CONT ON",
        "CALC1:PAR1:SEL",
        "FORM:DATA ASC",  # binary data go only over HiSLIP
    )
    output = setting("OUTP:STAT", "Control the source: 1 is on.")
    bandwidth_hz = setting("SENS1:BWID", "Control the IF bandwidth in Hz.")
    cw_sweep_type = None
    trigger = "TRIG:SING"
    data_query = "CALC1:SEL:DATA:SDAT?"
    calibration_query = "SENS1:CORR:STAT?"
    parameter_query = "CALC1:PAR1:DEF?"
    hold_others = "DISP:WIND1:ACT"  # the trigger goes to the active channel alone
    tells_sweep_time = False
    always_tells_calibration = False

    def states(self) -> tuple[State, ...]:
        return (
            State("trigger scope", "TRIG:SCOP", "ACT"),
            State("port power coupling", "SOUR1:POW:PORT:COUP", "ON"),
            State("power slope", "SOUR1:POW:SLOP:STAT", "OFF"),
            State("averaging", "SENS1:AVER", "OFF"),
            State("port extensions", "SENS1:CORR:EXT", "OFF"),
            State("fixture simulator", "CALC1:FSIM:STAT", "OFF"),
            State("frequency offset", "SENS1:OFFS", "OFF"),
            State("smoothing", "CALC1:SMO", "OFF"),
            State("electrical delay", "CALC1:CORR:EDEL:TIME", "0"),
            State("phase offset", "CALC1:CORR:OFFS:PHAS", "0"),
            State("trace maths", "CALC1:MATH:FUNC", "NORM"),
            State("time gate", "CALC1:FILT:TIME:STAT", "OFF"),
        )

    def model_capabilities(self) -> Capabilities:
        told = self._inquiry.number
        family = self._with_ports(int(told("SERV:PORT:COUN?", 4)))
        (low_hz, high_hz), (low_dbm, high_dbm) = family.frequency_hz, family.level_dbm
        model = self.identify().partition(",")[2].partition(",")[0]
        high_hz = next((top for name, top in _TOP_HZ.items() if name in model), high_hz)
        return replace(
            family,
            frequency_hz=(told("SERV:SWE:FREQ:MIN?", low_hz), told("SERV:SWE:FREQ:MAX?", high_hz)),
            level_dbm=(told("SERV:SWE:POW:MIN?", low_dbm), told("SERV:SWE:POW:MAX?", high_dbm)),
        )

    def calibration_of(self, reply: str) -> str:
        return {"1": "on", "ON": "on", "0": "off", "OFF": "off"}.get(reply, "unknown")

    def _read_ratios(self, points: int) -> NDArray[Any]:
        return self.read_list(self.data_query, 2 * points).view(complex)

    def define(self, parameter: str) -> None:
        self.write(f"CALC1:PAR1:DEF {parameter}")
        self.write("CALC1:PAR1:SEL")

    def sweep_time_s(self, sweep: RatioSweep) -> float:
        """An estimate, from the IF filter's settling and a fixed time for each point."""
        return sweep.points * (1.2 / sweep.bandwidth_hz + 2e-4)
