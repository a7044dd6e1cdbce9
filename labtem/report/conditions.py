"""How a spectrum was measured, in words that are the same wherever the conditions are."""

import zlib
from collections.abc import Callable

import numpy as np

from labtem.config.paths import Correction
from labtem.units import Array, hertz

_MOST_VALUES_NAMED = 4


def by_range(frequency_hz: Array, setting: Array | float, text: Callable[[float], str]) -> str:
    """As in '9 kHz, 120 kHz from 30 MHz'."""
    values = np.broadcast_to(setting, frequency_hz.shape)
    parts = [before := text(values[0])]
    for row in np.flatnonzero(np.diff(values)) + 1:
        if (now := text(values[row])) != before:
            parts.append(f"{now} from {hertz(float(f'{frequency_hz[row]:.3g}'))}")
        before = now
    if len(parts) > _MOST_VALUES_NAMED:
        return f"{text(values.min())} to {text(values.max())}, in {len(parts)} ranges"
    return ", ".join(parts)


def correction_text(correction: Correction) -> str:
    """A table may have changed under the same name, so it gets a checksum of its values."""
    if not (curve := correction.curve):
        return str(correction)
    values = np.round(curve.at(curve.frequency_hz, True), 6).tobytes()
    return f"{correction} #{zlib.crc32(curve.frequency_hz.tobytes() + values):08x}"
