"""What all power meters share."""

import math

from labtem_drivers.lenient import LenientDriver

QUICK_AVERAGES = 4
_LONGER_AVERAGES = (16, 64)
_LOST_IN_NOISE_W = 1e-10
_NO_POWER_W = 1e-18  # stands for the small negative powers that noise gives


class AveragingMeter(LenientDriver):
    """Reads quickly, and averages for longer only where that shows no power.

    Automatic averaging would take seconds over every weak reflection, with the field on.
    """

    def __init__(self, *arguments: object, **options: object) -> None:
        super().__init__(*arguments, **options)  # type: ignore[arg-type]
        self._averages: dict[str, int] = {}  # by channel, where they can be set

    def averages_header(self, channel: str) -> str:
        raise NotImplementedError

    def read_w(self, frequency_hz: float, channel: str, averages: int | None) -> float:
        """`averages` is None where the meter chooses them."""
        raise NotImplementedError

    def fix_averages(self, channel: str) -> None:
        self._averages.pop(channel, None)
        if self.write_if_known(f"{self.averages_header(channel)} {QUICK_AVERAGES}"):
            self._averages[channel] = QUICK_AVERAGES

    def power_dbm(self, frequency_hz: float, channel: str) -> float:
        if channel in self._averages:
            watts = self._read_until_seen_w(frequency_hz, channel)
        else:
            watts = self.read_w(frequency_hz, channel, None)
        return 10 * math.log10(max(watts, _NO_POWER_W)) + 30

    def _read_until_seen_w(self, frequency_hz: float, channel: str) -> float:
        for averages in (QUICK_AVERAGES, *_LONGER_AVERAGES):
            if averages != self._averages[channel]:
                self.write(f"{self.averages_header(channel)} {averages}")
                self._averages[channel] = averages
            watts = self.read_w(frequency_hz, channel, averages)
            if watts > _LOST_IN_NOISE_W:
                break
        return watts
