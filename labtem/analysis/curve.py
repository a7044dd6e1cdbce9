"""A calibration over frequency that is never extrapolated in silence."""

from dataclasses import dataclass

import numpy as np

from labtem.errors import InputError
from labtem.units import Array, hertz


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` is (frequencies, columns), on a rising grid. `name` is for messages."""

    name: str
    frequency_hz: Array
    values: Array

    def covers(self, frequency_hz: Array) -> bool:
        low, high = self.frequency_hz[[0, -1]]
        return bool(
            np.all((frequency_hz >= low * (1 - 1e-6)) & (frequency_hz <= high * (1 + 1e-6)))
        )

    def at(self, frequency_hz: Array, hold_ends: bool = False) -> Array:
        """(columns, frequencies), interpolated along straight lines."""
        if not hold_ends and not self.covers(frequency_hz):
            raise InputError(
                f"{self.name} covers {hertz(self.frequency_hz[0])} to "
                f"{hertz(self.frequency_hz[-1])}, but {hertz(np.min(frequency_hz))} to "
                f"{hertz(np.max(frequency_hz))} is needed; extend the table or narrow the range"
            )
        return np.array([np.interp(frequency_hz, self.frequency_hz, v) for v in self.values.T])
