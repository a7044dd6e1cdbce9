"""Constants and decibel conversions. Phasors are RMS, so a wave `a` carries |a|² watts."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

LIGHT_M_S = 299_792_458.0
ETA_OHM = 376.730313412
DBUV_AT_0_DBM = 90 + 10 * float(np.log10(50))
_TINY = 1e-300


def wavenumber(frequency_hz: ArrayLike) -> Array:
    return 2 * np.pi * np.asarray(frequency_hz, float) / LIGHT_M_S


def to_watts(level_dbm: ArrayLike) -> Array:
    return 10 ** (np.asarray(level_dbm, float) / 10 - 3)


def to_dbm(power_w: ArrayLike) -> Array:
    return 10 * np.log10(np.maximum(power_w, _TINY)) + 30


def to_db(amplitude: ArrayLike) -> Array:
    """20·log10 of the magnitude of a field, voltage or wave ratio."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), _TINY))


def from_db(ratio_db: ArrayLike) -> Array:
    return 10 ** (np.asarray(ratio_db, float) / 20)


def to_dbuv_m(field_v_m: ArrayLike) -> Array:
    return to_db(field_v_m) + 120


def wrap_deg(angle_deg: ArrayLike) -> Array:
    """The same angle in (−180, 180]."""
    return 180 - (180 - np.asarray(angle_deg, float)) % 360


def hertz(frequency_hz: float, digits: int = 7) -> str:
    """A frequency as people write it: '120 kHz'."""
    for scale, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if abs(frequency_hz) >= scale:
            return f"{frequency_hz / scale:.{digits}g} {unit}"
    return f"{frequency_hz:.{digits}g} Hz"


def hertz_each(frequencies_hz: Iterable[float]) -> list[str]:
    """With as many more digits as it takes to keep different frequencies apart."""
    values = list(frequencies_hz)
    for digits in range(7, 13):
        if len(set(texts := [hertz(value, digits) for value in values])) == len(set(values)):
            break
    return texts


def rounded_hz(frequency_hz: ArrayLike, rbw_hz: ArrayLike) -> Array:
    """To the largest power of ten within the RBW, but to three digits at least. For printing.

    Frequencies an RBW apart stay apart. An RBW of 0 leaves a frequency as it is.
    """
    exact_hz = np.asarray(frequency_hz, float)
    width_hz = np.minimum(rbw_hz, exact_hz / 100)
    unit_hz = 10 ** np.floor(np.log10(np.where(width_hz > 0, width_hz, 1)) + 1e-9)
    return np.where(width_hz > 0, np.floor(exact_hz / unit_hz + 0.5) * unit_hz, exact_hz)


def duration(seconds: float) -> str:
    """Roughly, as people say it: '2 h 05 min'."""
    minutes = round(seconds / 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{minutes} min" if seconds >= 100 else f"{max(round(seconds), 0)} s"


def where(frequency_hz: Array, mask: Array) -> str:
    """The frequencies that a warning is about, in a few words."""
    hit = frequency_hz[mask]
    if len(hit) <= 3:
        return ", ".join(dict.fromkeys(hertz_each(hit)))
    return f"{len(hit)} frequencies from {hertz(hit.min())} to {hertz(hit.max())}"
