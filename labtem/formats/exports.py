"""Traces that people save from their analysers. `layouts` finds them; one is chosen here."""

from dataclasses import replace

import numpy as np

from labtem.errors import InputError
from labtem.formats.layouts import blocks_in
from labtem.formats.layouts.block import Block
from labtem.formats.layouts.columns import marks_overload, traces_in
from labtem.formats.remarks import Remarks, remarks_in
from labtem.formats.settings import trace_number
from labtem.formats.sheet import Sheet
from labtem.formats.text import File, squash
from labtem.formats.touchstone import pick, read_touchstone
from labtem.formats.trace import Options, Trace
from labtem.units import to_db

__all__ = ["Options", "Trace", "read_export", "touchstone_trace"]


def touchstone_trace(file: File, options: Options) -> Trace:
    frequency, s = read_touchstone(file)
    ratio = pick(file, s, options.trace)[frequency > 0]
    notes = ["S-parameters are ratios; the results are for a drive of 0 dBm (see --drive)."]
    return Trace(
        file.name,
        frequency[frequency > 0],
        to_db(ratio) + (options.drive_dbm or 0),
        np.angle(ratio, deg=True),
        notes=notes if options.drive_dbm is None else [],
    )


def read_export(sheet: Sheet, options: Options) -> Trace:
    """The peak trace of a file, or the one that `options.trace` names by number or detector."""
    name = sheet.file.name
    blocks = blocks_in(sheet, options)
    traces = _numbered(blocks, options)
    if not traces:
        found = "only blank or unused traces" if blocks else "no rows of frequency and level"
        raise InputError(f"{name} has {found}")
    listing = ", ".join(f"{n} ({_kind(trace)})" for n, trace in traces.items())
    wanted = squash(options.trace or "")
    fitting = [
        n
        for n, t in traces.items()
        if wanted in ("", squash(_kind(t))) or n == trace_number(wanted)
    ]
    if not fitting:
        raise InputError(f"{name} has no trace '{options.trace}'; it has {listing}")
    number = max(fitting, key=lambda n: _preference(traces[n]))
    trace = traces.pop(number)
    if traces:
        by_default = "the peak trace" if trace.holds_peaks else "the highest"
        why = "as asked" if wanted else by_default
        trace.notes.append(f"{name} has traces {listing}. Took {number}, {why}; see --trace.")
    if trace.holds_minima:
        raise InputError(
            f"{name}: trace {number} holds minima (by min hold or its detector), which say "
            "nothing of emissions; save one with the peak detector in max hold"
        )
    remarks = _remarks(sheet, blocks)
    trace.notes.extend(remarks.notes(name))
    others = {n: replace(other, name=name) for n, other in traces.items()}
    return replace(trace, name=name, others=others, remarks=remarks)


def _numbered(blocks: list[Block], options: Options) -> dict[int, Trace]:
    """A blank trace keeps its number, so that the others have those of the analyser's screen."""
    traces: dict[int, Trace | None] = {}
    for block in blocks:
        for stated, trace in traces_in(block, options):
            traces[stated if stated and stated not in traces else max(traces, default=0) + 1] = (
                trace
            )
    return {number: trace for number, trace in traces.items() if trace}


def _remarks(sheet: Sheet, blocks: list[Block]) -> Remarks:
    is_row = np.zeros(len(sheet.lines), bool)
    for block in blocks:
        is_row[block.body.indices] = True
    remarks = remarks_in(sheet, np.flatnonzero(~is_row).tolist())
    return replace(remarks, overloaded=remarks.overloaded or any(map(marks_overload, blocks)))


def _kind(trace: Trace) -> str:
    if trace.holds_minima:
        return "minimum"
    return "peak" if trace.holds_peaks else trace.detector or "detector unknown"


def _preference(trace: Trace) -> tuple[bool, bool, bool, float]:
    was_read = not any(one.trace_math for one in trace.settings)
    return not trace.holds_minima, was_read, trace.holds_peaks, trace.level_dbm.mean()
