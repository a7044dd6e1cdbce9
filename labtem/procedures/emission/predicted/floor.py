"""What the receiver may read with the EUT off, which the prediction must not take for emission."""

import numpy as np

from labtem.analysis.limits import CLEAR_OF_NOISE_DB
from labtem.analysis.readings import Stage
from labtem.analysis.spectral_lines import noise_floor_dbm, read_alike
from labtem.units import Array

_ALIKE_DB = 2.0  # a receiver's own noise is the same in every position, to within this
_JAGGED_DB = 0.25
_ALL_LINES_DB = 3.8  # a peak detector's noise scatters less, so each point is a line of its own
_REACH = 4.5  # standard deviations over its median, which noise hardly ever passes
_NOT_READ_DBM = -200.0  # under this, an ambient that was cut short has only a stand-in


def floor_dbm_of(scan: Stage, ambient: Stage | None) -> Array:
    """In the shape of the scan's levels; NaN where it is not known."""
    alike = read_alike(scan)
    jitter_db = _jitter_db(scan.readings.level_dbm, alike)
    own_dbm = noise_floor_dbm(scan.readings.level_dbm, alike)
    floor_dbm = np.where(_like_noise(own_dbm, jitter_db), own_dbm, np.nan)
    if ambient:
        read_dbm = ambient.readings.level_dbm
        raised_db = np.maximum(np.subtract(scan.attenuation_db, ambient.attenuation_db), 0)
        off_dbm = np.fmax(read_dbm, noise_floor_dbm(read_dbm, alike))
        off_dbm = off_dbm + np.reshape(raised_db, (-1, 1, 1))
        # A level between the lines that is well above the ambient is a broadband emission.
        emitted = (floor_dbm > off_dbm + _ALIKE_DB) & (read_dbm > _NOT_READ_DBM)
        floor_dbm = np.where(emitted, off_dbm, np.fmax(floor_dbm, off_dbm))
    reach_db = _REACH * np.where(jitter_db < _ALL_LINES_DB, jitter_db, 0)
    raised_dbm: Array = floor_dbm + np.maximum(reach_db - CLEAR_OF_NOISE_DB, 0)
    return raised_dbm


def _jitter_db(level_dbm: Array, alike: Array) -> Array:
    """How much neighbouring points of the traces scatter, as a standard deviation."""
    steps_db = abs(np.diff(level_dbm, axis=0, append=level_dbm[-1:]))
    # The median step of normal noise is 0.95 of its standard deviation.
    each_db = np.nan_to_num(noise_floor_dbm(steps_db, alike)) / 0.95
    jitter_db: Array = np.median(each_db, axis=1, keepdims=True)
    return jitter_db


def _like_noise(own_dbm: Array, jitter_db: Array) -> Array:
    """Where the level between the lines does not turn with the EUT.

    One that is jagged may differ in a few positions, which had more attenuation.
    """
    lowest = own_dbm < own_dbm.min(axis=1, keepdims=True) + _ALIKE_DB
    share = lowest.mean(axis=1, keepdims=True)
    alike = (share == 1) | ((share > 0.5) & (jitter_db > _JAGGED_DB))
    like_noise: Array = alike & (jitter_db < _ALL_LINES_DB)
    return like_noise
