"""What all simulated signal generators share."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, ScpiTwin, Setting, command

_UNIT_OVER_DBM = {"DBM": 0.0, "DBUV": 107.0}
# What a leftover does to the carrier, in dB. The sizes are examples.
_MODULATION_DB = {"fm": -6.0, "pm": -2.3, "iq": -20.0}
_MODULATION_DB |= {"am2": 1.0, "fm2": -6.0, "pm2": -2.3}
_CORRECTION_DB, _UNLEVELLED_DB, _HELD_ATTENUATOR_DB = 3.0, 1.5, -4.0
_SWEPT_DBM, _SWEPT_HZ = -10.0, 500e6  # where a sweep happens to stand


def switch(name: str, default: bool = False) -> Setting:
    """One that the last user may have left either way."""
    return Setting(name, default, left=(not default,))


COMMON_SETTINGS = {
    "AM:SOUR": Setting("am_source", "EXT", "INT", "EXT", left=("INT",)),
    "AM:STAT": switch("am"),
    "FM:STAT": switch("fm"),
    "PM:STAT": switch("pm"),
    "PULM:STAT": switch("pulse"),
    "POW:OFFS": Setting("level_offset", 0, -100, 100, left=(-6, 10)),
    "FREQ:OFFS": Setting("frequency_offset", 0, -67e9, 67e9, left=(-10.7e6, 1e6)),
}
SCPI_SETTINGS = COMMON_SETTINGS | {
    "OUTP:STAT": Setting("output", False),
    "UNIT:POW": Setting("unit", "DBM", *_UNIT_OVER_DBM, kept=True, left=("DBUV",)),
    "FREQ:MULT": Setting("multiplier", 1, 0.001, 1000, left=(2,)),
    "CORR:STAT": switch("correction"),
    "PHAS": Setting("phase", 0, -180, 180),
    "AM:DEPT": Setting("depth", 30, 0, 100, left=(100,)),
}
# As R&S and Siglent spell them.
PULSE_SETTINGS = {
    "PULM:SOUR": Setting("pulse_source", "INT", "INT", "EXT", left=("EXT",)),
    "PULM:TRIG:MODE": Setting("pulse_trigger", "AUTO", "AUTO", "EXT", left=("EXT",)),
    "PULM:MODE": Setting("pulse_mode", "SING", "SING", "DOUB", left=("DOUB",)),
    "PULM:POL": Setting("pulse_polarity", "NORM", "NORM", "INV", left=("INV",)),
    "PULM:PER": Setting("pulse_period", 1e-5, 4e-8, 85, left=(1,)),
    "PULM:WIDT": Setting("pulse_width", 2e-6, 2e-8, 1, left=(0.1,)),
}


class Generator(ScpiTwin):
    """`state` has what the display shows, and the carrier what leaves the connector."""

    full_depth: ClassVar[float] = 100  # the value of AM:DEPT that means 100 %
    default_model: ClassVar[str]
    default_options: ClassVar[tuple[str, ...]] = ()
    tops_hz: ClassVar[dict[str, float]]  # by model or option

    @property
    def model(self) -> str:
        return self.unit.model or self.default_model

    @property
    def options(self) -> tuple[str, ...]:
        return self.default_options if self.unit.options is None else self.unit.options

    def lacks(self, name: str) -> bool:
        """Whether this model, with its options, is without a setting."""
        return False

    def unknown(self, line: str) -> Reply:
        line = line.removeprefix("SOUR:")
        header, _, argument = line.partition(" ")
        setting = self.settings.get(header.removesuffix("?"))
        if setting and self.lacks(setting.name):
            return self.fail(-113, "Undefined header")
        if setting and setting.name == "level" and argument and not argument.endswith("DBM"):
            try:
                line = f"{header} {float(argument) - self._unit_over_dbm}"
            except ValueError:
                return self.fail(-104, "Data type error")
        return super().unknown(line)

    @property
    def _unit_over_dbm(self) -> float:
        return _UNIT_OVER_DBM[self.state.get("unit", "DBM")]

    def read_back(self, name: str) -> Any:
        return self.state[name] + self._unit_over_dbm if name == "level" else self.state[name]

    def change(self, name: str, value: Any) -> None:
        if self.lacks(name):
            return
        if name == "frequency":
            tops_hz = [self.tops_hz.get(key, np.inf) for key in (self.model, *self.options)]
            if value > min(tops_hz):
                raise ValueError(value)
        state, carrier = self.state, self.world.carriers[self.role]
        if name == "pulse_period" and value <= state["pulse_width"]:
            self.fail(-221, "Settings conflict")
            return
        if name == "pulse_width":
            value = min(value, state["pulse_period"])
        state[name] = value
        carrier.frequency_hz, carrier.level_dbm = self._frequency_hz(), self._level_dbm()
        carrier.on, carrier.phase_deg = state["output"], state.get("phase", 0)
        modulated = state["am"] and state["am_source"] == "INT" and state.get("master", True)
        carrier.am_depth = state["depth"] / self.full_depth if modulated else 0.0
        if state["am_shape"] != "SINE":
            carrier.am_depth = min(carrier.am_depth * 2**0.5, 1)  # a square wave's mean power
        carrier.duty = self._duty()
        self.transmitter.watch()

    def _duty(self) -> float:
        state = self.state
        if not (state["pulse"] and state.get("master", True)):
            return 1.0
        if state["pulse_source"] != "INT" or state["pulse_trigger"] in ("EXT", "TRIG"):
            return 0.0  # nothing is wired to its pulse input
        if state["pulse_trigger"] == "SQU":
            return 0.5
        pulses = 2 if state.get("pulse_mode") == "DOUB" else 1
        duty = min(pulses * state["pulse_width"] / state["pulse_period"], 1)
        return float(1 - duty if state.get("pulse_polarity") == "INV" else duty)

    def _frequency_hz(self) -> float:
        state = self.state
        if state["frequency_mode"] not in ("CW", "FIX", "OFF"):
            return _SWEPT_HZ
        shown_hz = state["frequency"] + (1e6 if state.get("frequency_reference") else 0)
        return float(max((shown_hz - state["frequency_offset"]) / state.get("multiplier", 1), 9e3))

    def asked_dbm(self) -> float:
        """The level that the display stands for at the connector."""
        return float(self.state["level"] - self.state["level_offset"])

    def _level_dbm(self) -> float:
        state = self.state
        swept = state.get("level_mode", "CW") not in ("CW", "FIX")
        level_dbm = _SWEPT_DBM if swept else self.asked_dbm()
        if state["correction"]:
            level_dbm += _CORRECTION_DB
        if state["alc"] in (False, "OFF") or state.get("alc_source", "INT") != "INT":
            level_dbm += _UNLEVELLED_DB
        if state.get("attenuator") in (False, "FIX"):
            level_dbm += _HELD_ATTENUATOR_DB
        if state.get("limited", True):
            level_dbm = min(level_dbm, state.get("limit", np.inf))
        if state.get("master", True):
            level_dbm += sum(db for name, db in _MODULATION_DB.items() if state.get(name))
        return level_dbm

    def leave_dirty(self, random: np.random.Generator) -> None:
        self.change("output", False)
        super().leave_dirty(random)
        self.change("output", bool(random.integers(2)))

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return self.identity.format(model=self.model, serial=f"SIMULATED-{self.role.upper()}")

    @command(r"\*OPT\?")
    def list_options(self) -> Reply:
        return ",".join(self.options) or "0"

    @command(r"\*RST")
    def reset(self) -> Reply:
        super().reset()
        self.change("output", False)
        return None
