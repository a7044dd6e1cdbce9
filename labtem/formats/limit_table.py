"""An emission limit as a table of bands."""

import numpy as np

from labtem.analysis.limits import Limit, Segment
from labtem.formats import quantities as q
from labtem.formats.table import Column, read_table
from labtem.formats.text import File
from labtem.units import to_dbuv_m

_LIMIT_DETECTORS = ("quasi-peak", "peak", "average", "rms")
_GROUND_PLANE = {"any": None, "ground plane": True, "free space": False}


def read_limit(file: File, name: str) -> Limit:
    table = read_table(
        file,
        Column(("start", "from"), q.FREQUENCY),
        Column(("stop", "to"), q.FREQUENCY),
        Column(("limit", "level"), q.FIELD),
        Column(("distance",), q.LENGTH),
        Column(("limit_at_stop",), q.FIELD, required=False, blanks=True),
        Column(("detector",), required=False, choices=_LIMIT_DETECTORS),
        Column(("site",), required=False, choices=tuple(_GROUND_PLANE)),
    )
    start, stop, level, distance = (
        table.values[key] for key in ("start", "stop", "limit", "distance")
    )
    at_stop = table.values.get("limit_at_stop", level)
    at_stop = np.where(np.isnan(at_stop), level, at_stop)
    detector = table.values.get("detector", np.zeros(len(level), int))
    site = table.values.get("site", np.zeros(len(level), int))
    wrong = ~((start > 0) & (stop > start) & (level > 0) & (at_stop > 0) & (distance > 0))
    if wrong.any():
        raise table.body.error(
            int(wrong.argmax()), "stop must be above start, and every value above zero"
        )
    order = table.body.order(detector, start, -distance, what="start, distance and detector")
    return Limit(
        name,
        tuple(
            Segment(
                float(start[i]),
                float(stop[i]),
                float(to_dbuv_m(level[i])),
                float(to_dbuv_m(at_stop[i])),
                float(distance[i]),
                _LIMIT_DETECTORS[detector[i]],
                list(_GROUND_PLANE.values())[site[i]],
            )
            for i in order
        ),
    )
