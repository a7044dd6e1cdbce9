"""R&S ZNB network analysers."""

import re
from dataclasses import replace
from functools import cached_property

from labtem_drivers.roles import Capabilities
from labtem_drivers.scpi import setting
from labtem_drivers.vnas.base import S_PARAMETERS
from labtem_drivers.vnas.checked import CheckedVna
from labtem_drivers.vnas.states import State

_RANGES_HZ = {
    "4": (9e3, 4.5e9),
    "8": (9e3, 8.5e9),
    "20": (100e3, 20e9),
    "26": (100e3, 26.5e9),
    "40": (100e3, 40e9),
    "43": (100e3, 43.5e9),
}
# The first that matches holds. The labels differ between firmwares: 'Cal int' is also 'Cai'.
_CALIBRATIONS = (
    (r"^$|OFF|NONE|FACTORY", "off"),
    (r"\?|CAV|DOUBT", "invalid"),
    (r"INT|CAI", "interpolated"),
    (r"CAL|FULL", "full"),
)
_POWER_CALIBRATION = r"\b[SR]?PCA\S*( (OFF|INT))?"


class RohdeSchwarzZnb(CheckedVna):
    """R&S ZNB, which calls the receivers A, B and R1 by their waves b1, b2 and a1."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 43.5e9),
        points=(1, 100001),
        level_dbm=(-85, 13),
        parameters=f"{S_PARAMETERS}|[AB]/R1|R1",
    )
    identity_pattern = r"Rohde.*ZNB"
    presets = ("INIT1:CONT OFF", "FORM REAL,64", "FORM:BORD SWAP")
    output = setting("OUTP1", "Control the source: 1 is on.")
    cw_sweep_type = "POIN"
    trigger = "INIT1:IMM"
    data_query = "CALC1:DATA? SDAT"
    calibration_query = "SENS1:CORR:SST?"
    parameter_query = "CALC1:PAR:MEAS? 'labtem'"
    hold_others = "INIT:CONT:ALL OFF"

    @cached_property
    def _model(self) -> tuple[str, int]:
        """The number in its name, and its ports, from such as ZNB8-4Port."""
        found = re.search(r"ZNB(\d+)(?:-(\d)Port)?", self.identify(), re.IGNORECASE)
        return (found[1], int(found[2] or 4)) if found else ("", 4)

    def states(self) -> tuple[State, ...]:
        """Smoothing and maths come after the unformatted data that are read."""
        _, port_count = self._model
        ports = range(1, port_count + 1)
        return (
            *(State(f"port {n} power offset", f"SOUR1:POW{n}:OFFS", "0,CPAD") for n in ports),
            *(State(f"port {n} permanent source", f"SOUR1:POW{n}:PERM", "OFF") for n in ports),
            State("power slope", "SOUR1:POW:SLOP", "0"),
            State("source power correction", "SOUR1:POW:CORR:STAT", "OFF"),
            State("averaging", "SENS1:AVER", "OFF"),
            State("port offsets", "SENS1:CORR:OFFS:STAT", "OFF"),
        )

    def model_capabilities(self) -> Capabilities:
        name, port_count = self._model
        range_hz = _RANGES_HZ.get(name, self.capabilities.frequency_hz)
        return replace(self._with_ports(port_count), frequency_hz=range_hz)

    def calibration_of(self, reply: str) -> str:
        label = re.sub(_POWER_CALIBRATION, "", reply).strip()
        return next((state for words, state in _CALIBRATIONS if re.search(words, label)), "unknown")

    def define(self, parameter: str) -> None:
        name = {"A/R1": "B1/A1", "B/R1": "B2/A1", "R1": "A1"}.get(parameter, parameter)
        self.write(f"CALC1:PAR:SDEF 'labtem','{name}'")
        self.write("CALC1:PAR:SEL 'labtem'")
