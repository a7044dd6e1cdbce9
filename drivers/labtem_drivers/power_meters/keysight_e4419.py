"""Keysight E4418 and E4419 power meters."""

from dataclasses import replace

from labtem_drivers.lenient import NO_ANSWER
from labtem_drivers.owned import Owned
from labtem_drivers.power_meters.base import AveragingMeter
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities, SetupError, Stock

_MOST_AVERAGES = 1024
_ONE_AVERAGE_S = 0.056  # 1024 take 57 s
_UNCORRECTED_SENSORS = ("A", "B", "D", "H")  # the 8480 series holds no calibration factors


class KeysightE4419(AveragingMeter):
    """Keysight E4418 and E4419. Zero and calibrate the sensors before a run.

    Window 1 is made to show sensor 1, and window 2 sensor 2. There is no *RST, which would
    lose a calibration factor that was entered by hand.
    """

    capabilities = Capabilities(frequency_hz=(9e3, 110e9), channels=("1", "2"))
    identity_pattern = r"E441[89]"
    _channels: tuple[str, ...] = ()

    def _model_channels(self) -> tuple[str, ...]:
        if not self._channels:
            self._channels = ("1",) if "E4418" in self.identify().upper() else ("1", "2")
        return self._channels

    def owned_states(self) -> tuple[Owned, ...]:
        return tuple(
            state
            for n in self._model_channels()
            for state in (
                Owned(f"channel {n} offset", f"SENS{n}:CORR:GAIN2:STAT", "OFF"),
                Owned(f"window {n} offset", f"CALC{n}:GAIN:STAT", "OFF"),
            )
        )

    def optional_states(self) -> tuple[Owned, ...]:
        return tuple(state for n in self._model_channels() for state in _optional_states(n))

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        stock.capabilities = replace(self.capabilities, channels=self._model_channels())
        for n in self._model_channels():
            found = {
                "sensor": self.ask_if_known(f"SERV:SENS{n}:TYPE?"),
                "calibration table": self.ask_if_known(f"SENS{n}:CORR:CSET1:STAT?"),
                "averages": self.ask_if_known(f"{self.averages_header(n)}?"),
            }
            stock.state |= {f"channel {n} {k}": v or NO_ANSWER for k, v in found.items()}
            sensor = (found["sensor"] or "").strip('"')
            if sensor in _UNCORRECTED_SENSORS and found["calibration table"] == "0":
                stock.cautions.append(
                    f"The 8480 sensor on channel {n} has no calibration table, so one calibration "
                    "factor serves at every frequency; select its table on the meter."
                )
        return stock

    def prepare(self) -> None:
        super().prepare()
        for channel in self._model_channels():
            self.fix_averages(channel)

    def averages_header(self, channel: str) -> str:
        return f"SENS{channel}:AVER:COUN"

    def read_w(self, frequency_hz: float, channel: str, averages: int | None) -> float:
        if channel not in (self._channels or self.capabilities.channels):
            raise SetupError(f"this model has no channel {channel}; use a second meter")
        self.write(f"INIT{channel}:CONT OFF")
        self.write(f"UNIT{channel}:POW W")  # noise may be negative, which has no value in dBm
        self.write(f"SENS{channel}:FREQ:CW {frequency_hz:.12g}")
        # A change of frequency makes the last result stale, so always start a new one.
        self.write(f"INIT{channel}")
        with self.waiting(self.allowance_s(_ONE_AVERAGE_S * (averages or _MOST_AVERAGES))):
            watts = number(self.ask(f"FETC{channel}?"))
        self.raise_errors()
        return watts


def _optional_states(n: str) -> tuple[Owned, ...]:
    return (
        # The fast speed rules out several of the other settings, so it goes first.
        Owned(f"channel {n} speed", f"SENS{n}:SPE", "20"),
        Owned(f"channel {n} duty cycle", f"SENS{n}:CORR:DCYC:STAT", "OFF"),
        Owned(f"channel {n} offset table", f"SENS{n}:CORR:CSET2:STAT", "OFF"),
        Owned(f"window {n} expression", f"CALC{n}:MATH", f'"(SENS{n})"'),
        Owned(f"window {n} relative mode", f"CALC{n}:REL:STAT", "OFF"),
        Owned(f"channel {n} averaging", f"SENS{n}:AVER:STAT", "ON"),
        Owned(f"channel {n} trigger", f"TRIG{n}:SOUR", "IMM"),
        Owned(f"channel {n} settling delay", f"TRIG{n}:DEL:AUTO", "ON"),
    )
