"""R&S ZNB network analysers."""

from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities
from labtem_drivers.vnas.base import S_PARAMETERS, ScpiVna


class RohdeSchwarzZnb(ScpiVna):
    """R&S ZNB, which calls the receivers A, B and R1 by their waves b1, b2 and a1."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 43.5e9),
        points=(1, 100001),
        level_dbm=(-85, 13),
        parameters=f"{S_PARAMETERS}|[AB]/R1",
    )
    identity_pattern = r"Rohde.*ZNB"
    presets = ("INIT1:CONT OFF", "SENS1:AVER OFF", "FORM REAL,64", "FORM:BORD SWAP")
    output = setting("OUTP1", "Control the source: 1 is on.")
    cw_sweep_type = "POIN"
    trigger = "INIT1:IMM"
    data_query = "CALC1:DATA? SDAT"

    def define(self, parameter: str) -> None:
        name = {"A/R1": "B1/A1", "B/R1": "B2/A1"}.get(parameter, parameter)
        self.write(f"CALC1:PAR:SDEF 'labtem','{name}'")
        self.write("CALC1:PAR:SEL 'labtem'")
