"""R&S NRP power sensors."""

import re
from dataclasses import replace

from labtem_drivers.owned import Owned
from labtem_drivers.power_meters.base import AveragingMeter
from labtem_drivers.replies import number, status_bits
from labtem_drivers.roles import Capabilities, SetupError, Stock

_MEASURING_BIT = 1 << 4
_ONE_AVERAGE_S = 0.04  # two windows of 20 ms
_SLOWEST_AUTOMATIC_S = 10.0
_S_PARAMETERS = "S-parameter correction"
_SWITCHES = {
    "offset": "SENS:CORR:OFFS:STAT",
    "duty cycle": "SENS:CORR:DCYC:STAT",
    _S_PARAMETERS: "SENS:CORR:SPD:STAT",
}
# These come with an attenuator, which their S-parameter correction allows for.
_WITH_ATTENUATOR = r"NRP-?Z(2[234]|92)\b|NRP18S-\d"


class RohdeSchwarzNrp(AveragingMeter):
    """One R&S NRP sensor. Zero it before a run."""

    capabilities = Capabilities(frequency_hz=(8e3, 110e9), channels=("1",))
    identity_pattern = "NRP"
    # *RST also gives watts, and sees to the trigger, the range and the aperture.
    presets = (
        "*RST",
        "INIT:CONT OFF",
        'SENS:FUNC "POW:AVG"',
        "SENS:CORR:OFFS:STAT OFF",
        "SENS:CORR:DCYC:STAT OFF",
    )
    _identity = ""

    def _model(self, pattern: str) -> re.Match[str] | None:
        self._identity = self._identity or self.identify()
        return re.search(pattern, self._identity, re.IGNORECASE)

    def _is_on(self, name: str) -> bool:
        """An NRP-Z says 1 for off and 2 for on. The later sensors say 0 and 1."""
        reply = self.ask(f"{_SWITCHES[name]}?").upper()
        if reply in ("ON", "OFF"):
            return bool(reply == "ON")
        return status_bits(reply) >= (2 if self._model("NRP-?Z") else 1)

    def _wanted(self, name: str) -> bool:
        return name == _S_PARAMETERS and bool(self._model(_WITH_ATTENUATOR))

    def optional_states(self) -> tuple[Owned, ...]:
        return (Owned("unit", "UNIT:POW", "W"),)

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        for name in _SWITCHES:
            is_on = self._is_on(name)
            stock.state[name] = "ON" if is_on else "OFF"
            if is_on != self._wanted(name):
                stock.leftovers.append(name)
        if _S_PARAMETERS in stock.leftovers and not self._wanted(_S_PARAMETERS):
            stock.cautions.append(
                "The sensor's S-parameter correction was on, and is turned off; a pad or coupler "
                "before the sensor belongs in the bench file's corrections."
            )
        if named := self._model(r"\bNRP(\d{1,3})[AST]"):  # an NRP18A ends at 18 GHz
            lowest_hz, _ = self.capabilities.frequency_hz
            frequency_hz = lowest_hz, int(named[1]) * 1e9
            stock.capabilities = replace(self.capabilities, frequency_hz=frequency_hz)
        return stock

    def prepare(self) -> None:
        super().prepare()
        for name, header in _SWITCHES.items():
            wanted = self._wanted(name)
            if self._is_on(name) != wanted:
                word = "ON" if wanted else "OFF"
                self.write_if_known(f"{header} {word}")
                if self._is_on(name) != wanted:
                    raise SetupError(f"its {name} will not turn {word.lower()}; do that by hand")
        self.write_if_known("SENS:AVER:COUN:AUTO OFF")
        self.fix_averages("1")

    def averages_header(self, channel: str) -> str:
        return "SENS:AVER:COUN"

    def read_w(self, frequency_hz: float, channel: str, averages: int | None) -> float:
        self.write(f"SENS:FREQ {frequency_hz:.12g}")
        self.write("INIT:IMM")
        expected_s = _ONE_AVERAGE_S * averages if averages else _SLOWEST_AUTOMATIC_S
        for _ in self.polls(expected_s, "the measurement"):
            if not status_bits(self.ask("STAT:OPER:COND?")) & _MEASURING_BIT:
                break
        watts = number(self.ask("FETCH?").partition(",")[0])
        self.raise_errors()
        return watts
