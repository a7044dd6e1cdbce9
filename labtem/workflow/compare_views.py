"""A comparison in the browser: both spectra on one axis, and their difference."""

from dataclasses import replace

import numpy as np

from labtem.analysis.changes import Status
from labtem.report.view import MOST_PEAKS, Peak, Trace, View, frequency_label
from labtem.workflow.comparing import Compared

_CHANGED = (Status.UP, Status.DOWN, Status.NEW, Status.GONE)
_BOUNDS = {Status.NEW: "≥ ", Status.GONE: "≤ "}


def compare_views(compared: Compared) -> list[View]:
    a, b = compared.a.spectrum, compared.b.spectrum
    traces = [
        Trace("B", "main", b.frequency_hz, b.level_db),
        Trace("A", "other", a.frequency_hz, a.level_db),
    ]
    limits = {
        letter: Trace(f"Limit of {letter}", "limit", one.frequency_hz, one.limit_db)
        for letter, one in (("A", a), ("B", b))
        if one.limit_db is not None
    }
    if len(limits) == 2 and np.array_equal(limits["A"].level, limits["B"].level, equal_nan=True):
        limits = {"B": replace(limits["B"], name="Limit")}
    traces += limits.values()

    def height_db(*levels_db: float | None) -> float:
        return max(level_db for level_db in levels_db if level_db is not None)

    peaks, changes = [], []
    for line in sorted(
        compared.lines,
        key=lambda one: (one.ambient, one.status not in _CHANGED, -height_db(one.a_db, one.b_db)),
    )[:MOST_PEAKS]:
        remark, bound = line.status.value, _BOUNDS.get(line.status, "")
        if line.change_db is not None:
            # A bound is rounded toward zero, so that it stays one.
            change_db = np.trunc(10 * line.change_db) / 10 if bound else line.change_db
            amount = f"{bound}{change_db:+z.1f} dB".replace("-", "−")
            remark = f"{remark}, {amount}" if bound or line.status is Status.SAME else amount
        label = frequency_label(b if line.a_db is None else a, line.frequency_hz)
        remark += ", ambient" * line.ambient
        peaks.append(Peak(line.frequency_hz, label, height_db(line.a_db, line.b_db), remark=remark))
        if line.change_db is not None:
            status = line.status.value + ", at least" * bool(bound)
            changes.append(replace(peaks[-1], level=line.change_db, remark=status))
    families = [f"{letter}: {f.name}" for letter, s in compared.sides.items() for f in s.families]
    change = Trace("B less A", "main", compared.frequency_hz, compared.change_db)
    both_note = "Each peak has the higher of its two levels, and its change: B less A."
    change_note = "Between the lines, this is the noise of both."
    return [
        View("Both", "Level", a.unit, traces, peaks, families, both_note),
        View("Change", "B less A", "dB", [change], changes, families, change_note),
    ]
