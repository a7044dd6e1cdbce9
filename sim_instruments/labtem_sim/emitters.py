"""What a swept receiver reads of sources that pulse, burst, drift, spread or fill a band."""

import math
from dataclasses import dataclass

import numpy as np

from labtem_sim.spec import Ambient, Source

BROADBAND_REFERENCE_HZ = 120e3
_DRIFT_MOMENTS = 2001  # at which a sweep is compared with a drifting line
_IMPULSE_BANDWIDTHS = 1.05  # of a Gaussian filter, in 6 dB bandwidths
# How far a quasi-peak detector reads under the peak of short pulses, after the pulse response of
# CISPR 16-1-1 for band B and for bands C and D.
_PULSE_RATES_HZ = (1, 2, 10, 20, 100, 1e3, 1e4)
_BELOW_30_MHZ_DB = (29.1, 27.1, 16.6, 13.1, 6.6, 2.1, 0.0)
_FROM_30_MHZ_DB = (40.5, 38.0, 26.0, 21.0, 12.0, 4.0, 0.0)


@dataclass(frozen=True)
class Scan:
    """One sweep of a receiver. `begins_s` is on the world's clock."""

    start_hz: float
    stop_hz: float
    rbw_hz: float
    detector: str
    begins_s: float
    lasts_s: float

    def tuned_s(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """From when to when any of this band is within half an RBW of the tuning."""
        span_hz = self.stop_hz - self.start_hz
        if span_hz <= 0:
            return self.begins_s, self.begins_s + self.lasts_s
        edges_hz = (low_hz - self.rbw_hz / 2, high_hz + self.rbw_hz / 2)
        first, last = (min(max((edge - self.start_hz) / span_hz, 0), 1) for edge in edges_hz)
        return self.begins_s + first * self.lasts_s, self.begins_s + last * self.lasts_s


def _recurs_within(
    first_s: float, every_s: float, length_s: float, when: tuple[float, float]
) -> bool:
    begins_s, ends_s = when
    if ends_s < first_s:
        return False
    latest_s = first_s + every_s * math.floor((ends_s - first_s) / every_s)
    return latest_s + length_s >= begins_s


def emits_within(source: Source | Ambient, when: tuple[float, float]) -> bool:
    """Whether the source is on at any moment between these two."""
    when = max(when[0], source.from_s), min(when[1], source.until_s or math.inf)
    if when[0] > when[1]:
        return False
    if (burst := source.burst) and not _recurs_within(
        burst.first_s, burst.every_s, burst.length_s, when
    ):
        return False
    pulse = source.pulse if isinstance(source, Source) else None
    return not pulse or _recurs_within(0, 1 / pulse.rate_hz, pulse.width_s, when)


def _met_hz(source: Source, tone_hz: float, scan: Scan) -> float:
    """Where a drifting line is when the tuning comes nearest to it."""
    assert source.drift
    share = np.linspace(0, 1, _DRIFT_MOMENTS)
    ppm = source.drift.ppm_s * (scan.begins_s + share * scan.lasts_s)
    line_hz = tone_hz * (1 + 1e-6 * np.clip(ppm, -source.drift.most_ppm, source.drift.most_ppm))
    tuning_hz = scan.start_hz + share * (scan.stop_hz - scan.start_hz)
    return float(line_hz[abs(line_hz - tuning_hz).argmin()])


def occupied_hz(source: Source, tone_hz: float, scan: Scan) -> tuple[float, float]:
    """The edges of a line as the sweep comes to it. A spread clock is spread downward."""
    top_hz = _met_hz(source, tone_hz, scan) if source.drift else tone_hz
    return top_hz * (1 - source.spread_percent / 100), top_hz


def _pulse_db(source: Source, frequency_hz: float, rbw_hz: float, detector: str) -> float:
    if not (pulse := source.pulse):
        return 0.0
    duty = pulse.rate_hz * pulse.width_s
    impulse_widths = pulse.width_s * _IMPULSE_BANDWIDTHS * rbw_hz
    # The filter has no time to rise to a short pulse, but always passes the central line.
    peak = max(min(impulse_widths, 1), duty)
    # A long pulse charges the detector as so many short ones would.
    rate_hz = pulse.rate_hz * max(impulse_widths, 1)
    curve_db = _BELOW_30_MHZ_DB if frequency_hz < 30e6 else _FROM_30_MHZ_DB
    under_db = np.interp(math.log(rate_hz), np.log(_PULSE_RATES_HZ), curve_db)
    readings = {
        "peak": peak,
        "quasi-peak": max(peak * 10 ** (-under_db / 20), duty),
        "rms": math.sqrt(peak * duty),
        "average": duty,
    }
    return 20 * math.log10(readings[detector])


def response_db(source: Source, frequency_hz: float, rbw_hz: float, detector: str) -> float:
    """What a receiver that waits for the source reads, against a steady tone of its moments."""
    given_db = {"quasi-peak": source.quasi_peak_db, "average": source.average_db}
    if source.band_hz:
        power_share = rbw_hz / BROADBAND_REFERENCE_HZ
    else:
        power_share = rbw_hz / max(frequency_hz * source.spread_percent / 100, rbw_hz)
    pulse_db = _pulse_db(source, frequency_hz, rbw_hz, detector)
    return given_db.get(detector, 0) + 10 * math.log10(power_share) + pulse_db
