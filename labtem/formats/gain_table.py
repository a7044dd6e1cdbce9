"""An antenna's gain against frequency, and optionally distance."""

import math
from dataclasses import replace

import numpy as np

from labtem.analysis.curve import Curve
from labtem.analysis.sources.antenna import GainTable
from labtem.formats import quantities as q
from labtem.formats.table import FREQUENCY_COLUMN, Column, read_table
from labtem.formats.text import File

_GAIN = replace(q.DECIBEL, units={"dBi": q.DECIBEL.units["dB"], **q.DECIBEL.units}, bare=False)
_MOST_GAIN_DBI = 60.0


def read_gain_table(file: File) -> GainTable:
    """The gain's heading needs its unit, since a bare number could be a ratio."""
    table = read_table(
        file,
        FREQUENCY_COLUMN,
        Column(("gain",), _GAIN),
        Column(("distance", "range"), q.LENGTH, required=False),
    )
    frequency_hz, gain_dbi = table.values["frequency"], table.values["gain"]
    distance_m = table.values.get("distance", np.full(len(gain_dbi), math.inf))
    if distance_m.min() <= 0:
        raise table.body.error(int(distance_m.argmin()), "a distance must be above zero")
    if abs(gain_dbi).max() > _MOST_GAIN_DBI:
        raise table.body.error(int(abs(gain_dbi).argmax()), "no antenna has this gain in dBi")
    order = table.body.order(frequency_hz, distance_m, what="frequency and distance")
    rows_at = {float(m): order[distance_m[order] == m] for m in np.unique(distance_m)}
    return GainTable(
        file.name,
        {m: Curve(file.name, frequency_hz[r], gain_dbi[r, None]) for m, r in rows_at.items()},
    )
