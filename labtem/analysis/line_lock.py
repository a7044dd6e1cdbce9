"""What a fine sweep and a few ratios to a reference say of a free-running line."""

from collections.abc import Mapping

import numpy as np

from labtem.units import Array, to_db

LEAST_COHERENCE = 0.98  # a scatter of about 11° RMS
LEAST_OVER_NOISE_DB = 20.0
MOST_SPREAD_DB = 1.0  # of the reference's level over the positions
# A reference that has changed by more than either of these has moved.
MOST_MOVE_DEG = 3.0
MOST_MOVE_DB = 0.5
_SKIRT_RBWS = 3
_OVER_RIPPLE_DB = 10.0


def is_clear(trace_dbm: Array) -> bool:
    """Whether a narrow line stands well over the rest of a sweep."""
    return bool(trace_dbm.max() >= np.median(trace_dbm) + LEAST_OVER_NOISE_DB)


def second_line_dbm(frequency_hz: Array, trace_dbm: Array, rbw_hz: float) -> float:
    """The highest level off the skirts of the top, or −inf if that is only noise."""
    apart = abs(frequency_hz - frequency_hz[trace_dbm.argmax()]) > _SKIRT_RBWS * rbw_hz
    stands = trace_dbm > np.median(trace_dbm) + _OVER_RIPPLE_DB
    return float(trace_dbm[apart & stands].max(initial=-np.inf))


def ratio_coherence(ratios: Array) -> float:
    """1 for a steady phase, and toward 0 for a random one."""
    size = abs(ratios).mean()
    return float(abs(ratios.mean()) / size) if 0 < size < np.inf else 0.0


def reference_over_noise_db(arrays: Mapping[str, Array]) -> float:
    """From R1 on the line and beside it; without those, the least that steady ratios prove.

    It is NaN for unsteady ratios alone, since those have other causes too.
    """
    if "r1" in arrays:
        line, noise = np.linalg.norm(arrays["r1"]), np.linalg.norm(arrays["r1_beside"])
    elif ratio_coherence(arrays["ratios"]) >= LEAST_COHERENCE:
        line, noise = abs(arrays["ratios"].mean()), arrays["ratios"].std()
    else:
        return np.nan
    return float(to_db((line + 1e-100) / (noise + 1e-100)))


def has_moved(change: Array) -> Array:
    """`change` is a later ratio over an earlier one."""
    steady = (abs(np.angle(change, deg=True)) <= MOST_MOVE_DEG) & (
        abs(to_db(change)) <= MOST_MOVE_DB
    )
    return np.logical_not(steady)
