"""An emission limit as a table of bands."""

import re

import numpy as np

from labtem.analysis.limits import Limit, Segment
from labtem.errors import InputError
from labtem.formats import quantities as q
from labtem.formats.sheet import Sheet
from labtem.formats.table import Column, Table, read_table
from labtem.formats.text import File
from labtem.units import to_dbuv_m

_LIMIT_DETECTORS = ("quasi-peak", "peak", "average", "rms")
_PEAK_FIRST = ("peak", "quasi-peak", "average", "rms")  # the first is the default
_GROUND_PLANE = {"any": None, "ground plane": True, "free space": False}
# In volts, as a field is in V/m, so that the same decibels serve both.
_PORT_LEVEL = q.Kind("level", {"dBµV": q.FIELD.units["dBµV/m"]}, largest=999)
_PORT_UNIT = re.compile(r"db\W?[uµμ]v(?![\s_/)]*m(?![a-z]))", re.IGNORECASE)


def _read(sheet: Sheet, kind: q.Kind) -> Table:
    return read_table(
        sheet,
        Column(("start", "from"), q.FREQUENCY),
        Column(("stop", "to"), q.FREQUENCY),
        Column(("limit", "level"), kind),
        Column(("distance",), q.LENGTH, required=kind is q.FIELD),
        Column(("limit_at_stop",), kind, required=False, blanks=True),
        Column(
            ("detector",),
            required=False,
            choices=_LIMIT_DETECTORS if kind is q.FIELD else _PEAK_FIRST,
        ),
        Column(("site",), required=False, choices=tuple(_GROUND_PLANE)),
    )


def read_limit(file: File, name: str) -> Limit:
    """A field at a distance; or, if the table is in dBµV, the voltage at the cell's port."""
    sheet = Sheet(file)
    rows = (line for line in sheet.lines if not line.startswith("#"))
    try:
        table, at_port = _read(sheet, q.FIELD), False
    except InputError:
        if not any(map(_PORT_UNIT.search, rows)):
            raise
        table, at_port = _read(sheet, _PORT_LEVEL), True
    if at_port and table.values.keys() & {"distance", "site"}:
        raise InputError(
            f"{file.name} is in dBµV, a voltage at the port, which has no distance or site; take "
            "those columns out, or write dBµV/m if it limits a field"
        )
    start, stop, level = (table.values[key] for key in ("start", "stop", "limit"))
    distance = table.values.get("distance", np.zeros(len(level)))
    at_stop = table.values.get("limit_at_stop", level)
    at_stop = np.where(np.isnan(at_stop), level, at_stop)
    detector = table.values.get("detector", np.zeros(len(level), int))
    site = table.values.get("site", np.zeros(len(level), int))
    wrong = ~(
        (start > 0) & (stop > start) & (level > 0) & (at_stop > 0) & ((distance > 0) | at_port)
    )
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
                (_PEAK_FIRST if at_port else _LIMIT_DETECTORS)[detector[i]],
                list(_GROUND_PLANE.values())[site[i]],
            )
            for i in order
        ),
    )
