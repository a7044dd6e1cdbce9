"""How the rows of a readings table were taken, by its columns and by the lines above them."""

from dataclasses import replace

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import STAGES
from labtem.formats.quantities import FREQUENCY, TIME
from labtem.formats.settings import Header, Settings, detector_named, trace_mode_named
from labtem.formats.sheet import Sheet
from labtem.formats.table import FREQUENCY_COLUMN, Column, read_table
from labtem.units import Array

_TRACE_MODES = (
    "unknown", "clear write", "clr write", "write", "view", "max hold", "min hold", "average",
    "trace average",
)  # fmt: skip
_WORDS = {"stage": STAGES, "detector": ("unknown", *DETECTORS), "trace_mode": _TRACE_MODES}
_NUMBERS = {"rbw": FREQUENCY, "vbw": FREQUENCY, "dwell": TIME}


def table_settings(sheet: Sheet) -> list[tuple[str, Array, Settings]]:
    """The stage, rising frequencies and settings of each group of rows that were taken alike."""
    table = read_table(
        sheet,
        FREQUENCY_COLUMN,
        *(Column((name,), required=False, choices=words) for name, words in _WORDS.items()),
        *(Column((name,), kind, required=False, blanks=True) for name, kind in _NUMBERS.items()),
    )
    rows = range(table.body.indices[0])
    header_row = max(i for i in rows if any(map(_names_frequency, sheet.cells(i))))
    above = Header({}).with_lines(sheet, range(header_row)).settings()[0]
    blank = np.zeros(len(table.body))
    columns = np.nan_to_num([table.values.get(name, blank) for name in (*_WORDS, *_NUMBERS)])
    order = np.lexsort(columns)
    changes = np.flatnonzero(np.diff(columns[:, order]).any(axis=0)) + 1
    groups = []
    for alike in np.split(order, changes):
        stage, detector, mode, rbw_hz, vbw_hz, dwell_s = columns[:, alike[0]].tolist()
        settings = replace(
            above,
            detector=detector_named(_WORDS["detector"][int(detector)]) or above.detector,
            trace_mode=trace_mode_named(_TRACE_MODES[int(mode)]) or above.trace_mode,
            rbw_hz=rbw_hz or above.rbw_hz,
            vbw_hz=vbw_hz or above.vbw_hz,
            dwell_s=dwell_s or above.dwell_s,
        )
        groups.append((STAGES[int(stage)], np.unique(table.values["frequency"][alike]), settings))
    return groups


def _names_frequency(cell: str) -> bool:
    return FREQUENCY_COLUMN.unit_in(cell) is not None
