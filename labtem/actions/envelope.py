"""What a modulation does to a carrier's crest and mean power."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from labtem.runner.live_bench import LiveBench


@dataclass(frozen=True, slots=True)
class Envelope:
    """AM, pulses or neither. During a pulse the level is the carrier's."""

    am_depth: float = 0.0
    am_rate_hz: float = 1e3
    pulse_width_s: float = 0.0
    pulse_period_s: float = 0.0

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """From a stored reading's."""
        return cls(**{name: settings[name] for name in cls.__slots__ if name in settings})

    def __bool__(self) -> bool:
        return bool(self.am_depth or self.pulse_width_s)

    @property
    def duty(self) -> float:
        return self.pulse_width_s / self.pulse_period_s if self.pulse_width_s else 1.0

    @property
    def crest_db(self) -> float:
        return 20 * math.log10(1 + self.am_depth)

    @property
    def period_s(self) -> float:
        return self.pulse_period_s or 1 / self.am_rate_hz

    def turn_on(self, live: LiveBench) -> None:
        if self.pulse_width_s:
            live["generator"].pulse_on(self.pulse_width_s, self.pulse_period_s)
        else:
            live["generator"].modulate(self.am_depth, self.am_rate_hz)

    def turn_off(self, live: LiveBench) -> None:
        live["generator"].modulate(0)
        if self.pulse_width_s:
            live["generator"].pulse_off()
