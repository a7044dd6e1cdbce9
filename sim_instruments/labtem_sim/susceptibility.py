"""An EUT that a field can upset: at once or late, for a moment, for the dwell or for good."""

import math

from labtem_sim.spec import Transmit


class Victim:
    """`upsets` has the frequency and the time at which each upset began."""

    def __init__(self, spec: Transmit) -> None:
        self._spec = spec
        self.upsets: list[dict[str, float]] = []
        self.crashed = False
        self.last_upset_s = -math.inf
        self._stressed_s: float | None = None  # how long the field has been too much for it
        self._noted = False

    def expose(self, frequency_hz: float, peak_v_m: float, begins_s: float, lasts_s: float) -> None:
        spec = self._spec
        low_hz, high_hz = spec.failure_band_hz
        if low_hz <= frequency_hz <= high_hz and peak_v_m >= spec.failure_v_m:
            self._stress(frequency_hz, begins_s, lasts_s)
        else:
            self._stressed_s, self._noted = None, False
        if self.crashed:
            self.last_upset_s = begins_s + lasts_s

    def _stress(self, frequency_hz: float, begins_s: float, lasts_s: float) -> None:
        spec, before_s = self._spec, self._stressed_s or 0.0
        self._stressed_s = before_s + lasts_s
        if self._stressed_s < spec.failure_delay_s or before_s >= self._recovers_s:
            return
        self.last_upset_s = begins_s + min(lasts_s, self._recovers_s - before_s)
        self.crashed = spec.failure_latches
        if not self._noted:
            at_s = begins_s + max(spec.failure_delay_s - before_s, 0)
            self.upsets.append({"frequency_hz": frequency_hz, "at_s": at_s})
            self._noted = True

    @property
    def _recovers_s(self) -> float:
        return self._spec.failure_delay_s + (self._spec.failure_length_s or math.inf)

    @property
    def upset(self) -> bool:
        if self.crashed or self._stressed_s is None:
            return self.crashed
        return self._spec.failure_delay_s <= self._stressed_s < self._recovers_s

    def reset(self) -> None:
        self.crashed = False
