"""Keysight PNA network analysers."""

from dataclasses import replace

from labtem_drivers.roles import Capabilities, RatioSweep, Stock
from labtem_drivers.vnas.base import S_PARAMETERS
from labtem_drivers.vnas.checked import CheckedVna
from labtem_drivers.vnas.states import State

_CALIBRATIONS = {
    "MAST": "full",
    "DELT": "full",
    "INT": "interpolated",
    "INV": "invalid",
    "NONE": "off",
}
_LEAST_SPAN_HZ = 100  # to which a model may widen a zero span; its one point is at the start


class KeysightPna(CheckedVna):
    """Keysight PNA, PNA-L and PNA-X. It measures in a trace of its own, named 'labtem'."""

    capabilities = Capabilities(
        frequency_hz=(300e3, 67e9),
        points=(1, 16001),
        level_dbm=(-90, 13),
        parameters=f"{S_PARAMETERS}|[AB]/R1|R1",
    )
    identity_pattern = r"(Keysight|Agilent).*(N52|E83)"
    presets = (
        "SENS1:SWE:MODE HOLD",
        "TRIG:SOUR IMM",
        "FORM REAL,64",
        "FORM:BORD SWAP",
    )
    cw_sweep_type = "CW"
    trigger = "SENS1:SWE:MODE SING"
    data_query = "CALC1:DATA? SDATA"
    calibration_query = "CALC1:CORR:IND?"
    hold_others = "SYST:CHAN:HOLD"

    def _ports(self) -> range:
        return range(1, int(self._inquiry.number("SYST:CAP:HARD:PORT:INT:COUN?", 4)) + 1)

    def states(self) -> tuple[State, ...]:
        """Smoothing, delay, offsets and maths belong to a trace, and `define` makes a new one."""
        return (
            State("port power coupling", "SOUR1:POW:COUP", "ON"),
            *(State(f"port {n} source", f"SOUR1:POW{n}:MODE", "AUTO") for n in self._ports()),
            State("power slope", "SOUR1:POW:SLOP:STAT", "OFF"),
            State("source power correction", "SOUR1:POW:CORR", "OFF"),
            State("automatic source attenuator", "SOUR1:POW:ATT:AUTO", "ON"),
            State("report of an unlevelled source", "SYST:ERR:REP:SUNL", "ON"),
            State("averaging", "SENS1:AVER", "OFF"),
            State("port extensions", "SENS1:CORR:EXT", "OFF"),
            State("fixture simulator", "CALC1:FSIM:STAT", "OFF"),
            State("frequency offset", "SENS1:FOM", "OFF"),
            State("interpolation", "SENS1:CORR:INT", "ON"),
        )

    def model_capabilities(self) -> Capabilities:
        """A power limit guards whatever the lab has on that port, so it is kept and obeyed."""
        family, told = self._with_ports(len(self._ports())), self._inquiry.number
        (low_hz, high_hz), (low_dbm, high_dbm) = family.frequency_hz, family.level_dbm
        high_dbm = min(high_dbm, told("SYST:CAP:ALC:POW:MAX?", high_dbm))
        for port in self._ports():
            if told(f"SYST:POW{port}:LIM:STAT?", 0):
                high_dbm = min(high_dbm, told(f"SYST:POW{port}:LIM?", high_dbm))
        range_hz = told("SYST:CAP:FREQ:MIN?", low_hz), told("SYST:CAP:FREQ:MAX?", high_hz)
        return replace(family, frequency_hz=range_hz, level_dbm=(low_dbm, high_dbm))

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        if channels := self._inquiry.ask("SYST:CHAN:CAT?"):
            stock.state["channels"] = channels.strip('"')
        return stock

    def _select_trace(self) -> None:
        self.define("S11")
        self._inquiry.try_again("CALC1")
        self._inquiry.ask("SENS1:SWE:TYPE?")  # so that no reading is the first to try it

    def calibration_of(self, reply: str) -> str:
        known = (state for word, state in _CALIBRATIONS.items() if reply.startswith(word))
        return next(known, "unknown")

    def _set_ratio_span(self, sweep: RatioSweep) -> tuple[float, float]:
        """A change of sweep type turns correction off, so one frequency is a zero span."""
        is_spot = sweep.start_hz == sweep.stop_hz
        found_type = self._inquiry.ask("SENS1:SWE:TYPE?") or ""
        if is_spot and found_type == "CW":
            self.cw_hz = sweep.start_hz
            found_hz = self.cw_hz
            return found_hz, found_hz
        if not found_type.startswith("LIN"):
            self.write("SENS1:SWE:TYPE LIN")
        self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
        start_hz, stop_hz = self.start_hz, self.stop_hz
        if is_spot and sweep.points == 1 and stop_hz - start_hz <= _LEAST_SPAN_HZ:
            return start_hz, start_hz
        return start_hz, stop_hz

    def define(self, parameter: str) -> None:
        if "labtem" in self.ask("CALC1:PAR:CAT:EXT?"):
            self.write("CALC1:PAR:DEL 'labtem'")
        source_port = ",1" if "R1" in parameter else ""
        self.write(f"CALC1:PAR:DEF:EXT 'labtem','{parameter}{source_port}'")
        self.write("CALC1:PAR:SEL 'labtem'")
