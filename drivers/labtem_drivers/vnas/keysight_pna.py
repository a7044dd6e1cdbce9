"""Keysight PNA network analysers."""

from labtem_drivers.roles import Capabilities
from labtem_drivers.vnas.base import S_PARAMETERS, ScpiVna


class KeysightPna(ScpiVna):
    """Keysight PNA, PNA-L and PNA-X. It measures in a trace of its own, named 'labtem'."""

    capabilities = Capabilities(
        frequency_hz=(300e3, 67e9),
        points=(1, 16001),
        level_dbm=(-90, 13),
        parameters=f"{S_PARAMETERS}|[AB]/R1",
    )
    identity_pattern = r"(Keysight|Agilent).*(N52|E83)"
    presets = (
        "SENS1:SWE:MODE HOLD",
        "TRIG:SOUR IMM",
        "SENS1:AVER OFF",
        "FORM REAL,64",
        "FORM:BORD SWAP",
    )
    cw_sweep_type = "CW"
    trigger = "SENS1:SWE:MODE SING"
    data_query = "CALC1:DATA? SDATA"

    def define(self, parameter: str) -> None:
        if "labtem" in self.ask("CALC1:PAR:CAT:EXT?"):
            self.write("CALC1:PAR:DEL 'labtem'")
        source_port = ",1" if "/" in parameter else ""
        self.write(f"CALC1:PAR:DEF:EXT 'labtem','{parameter}{source_port}'")
        self.write("CALC1:PAR:SEL 'labtem'")
