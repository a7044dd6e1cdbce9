"""What simulated field probes share."""

import math

import numpy as np

from labtem_sim.twin import Twin
from labtem_sim.world import amplitude

_READING_S = 0.05


def five_characters(field_v_m: float) -> str:
    """Four digits and a floating decimal point."""
    if field_v_m >= 1:
        return f"{min(field_v_m, 9999):#.4g}"[:5]
    return f"{field_v_m:.3f}"


def _response_db(frequency_hz: float) -> float:
    """Of a probe that relies on its table of corrections."""
    return 1.5 * math.log10(frequency_hz / 1e4)


class Probe(Twin):
    def read_v_m(self) -> np.ndarray:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        return self.transmitter.probe_v_m()

    @property
    def true_frequency_hz(self) -> float:
        return self.world.carriers["generator"].frequency_hz

    def read_corrected_v_m(self, told_hz: float | None) -> np.ndarray:
        """Right only when it has been told the true frequency. None is no correction."""
        correction_db = _response_db(told_hz) if told_hz else 0.0
        error_db = _response_db(self.true_frequency_hz) - correction_db
        return np.asarray(self.read_v_m() * amplitude(error_db))
