"""How the readings in saved files were taken, and what of them the result leaves out."""

from dataclasses import replace
from functools import partial

import numpy as np

from labtem.analysis.limits import Limit
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.formats.exports import Trace
from labtem.formats.grids import lower_bound_on
from labtem.procedures.emission import conditions
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.conditions import Taken
from labtem.procedures.emission.left_out import LeftOut
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.run_conditions import SOURCES, step_checks
from labtem.procedures.emission.saved_files import SavedReadings, paths_of, refer_to_port
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import Array


def file_checks(
    read: SavedReadings, assessment: Assessment[Levels], trace_chosen: bool
) -> tuple[list[Check], list[str]]:
    """The checks, and sentences for the verdict's scope."""
    sequence, bench = assessment.found.sequence, assessment.found.bench
    if not sequence.limit:
        return [], []
    limit, scan = sequence.limit.limit, read.stages["scan"].readings
    all_taken = _of_traces(read.traces) + _of_rows(read, sequence)
    checks, scope = _remark_checks(read, bench), []
    if sequence.drive is None:  # a driven EUT is a steady, known line
        checks += conditions.condition_checks(all_taken, limit)
        if scan.phase_deg is None or sequence.rides:
            scope += conditions.assumptions(all_taken, limit)
            checks += _holes(read, sequence, limit) if read.row_groups else []
    if read.traces:
        margin = partial(_lower_bound_margin_db, assessment)
        can_fail = sequence.judged_field == "standard"
        left_out = LeftOut(read.traces, scan.frequency_hz, limit, margin, can_fail)
        of_traces, said = left_out.trace_checks(trace_chosen)
        checks += [*left_out.range_checks(), *of_traces]
        scope += said
    return checks, scope


def _remark_checks(read: SavedReadings, bench: Bench) -> list[Check]:
    """An export's overload is not here: it marks the scan, as a run's does."""
    remarks = {trace.name: trace.remarks for trace in read.traces}
    remarks["the table"] = read.table_remarks
    checks = []
    if read.table_remarks.overloaded:
        checks.append(Check.not_made("stated overload", "The table states an overload."))
    if names := [name for name, one in remarks.items() if one.uncalibrated]:
        detail = (
            f"The analyser marked {', '.join(names)} as uncalibrated; let it choose the sweep "
            "time, or align it, and read again."
        )
        checks.append(Check.not_made("calibrated levels", detail))
    # A loss that is added twice reads high, and cannot earn a pass.
    lowered = [f"{n} ({r.corrections})" for n, r in remarks.items() if r.may_be_lowered]
    if lowered and any(path.corrections for path in paths_of(read.stages, bench)):
        detail = (
            f"The analyser has already corrected {', '.join(lowered)}, and the bench's path is "
            "applied on top, which may read low. Save without the analyser's correction, or take "
            "the path's out."
        )
        checks.append(Check.not_made("corrected twice", detail))
    return checks


def _of_traces(traces: list[Trace]) -> list[Taken]:
    all_taken = []
    for trace in traces:
        for settings in trace.settings:
            frequency_hz = trace.frequency_hz
            inside = (frequency_hz >= settings.start_hz) & (frequency_hz <= settings.stop_hz)
            all_taken.append(Taken(trace.name, frequency_hz[inside], settings, is_trace=True))
    return all_taken


def _of_rows(read: SavedReadings, sequence: EmissionSequence) -> list[Taken]:
    """Where the rows give no dwell, the sequence's stands."""
    dwells_s = {"scan": sequence.receiver.dwell, "final": sequence.final and sequence.final.dwell}
    return [
        Taken(SOURCES[stage], hz, replace(one, dwell_s=one.dwell_s or dwells_s[stage] or 0.0))
        for stage, hz, one in read.row_groups
        if stage in SOURCES
    ]


def _holes(read: SavedReadings, sequence: EmissionSequence, limit: Limit) -> list[Check]:
    frequency_hz = read.stages["scan"].readings.frequency_hz
    if np.array_equal(frequency_hz, sequence.listed_hz):
        return step_checks(sequence)
    rbw_hz = np.full(len(frequency_hz), np.nan)
    for stage, own_hz, settings in read.row_groups:
        if stage == "scan" and settings.rbw_hz:
            rows = np.searchsorted(frequency_hz, own_hz)
            rbw_hz[rows] = np.fmin(rbw_hz[rows], settings.rbw_hz)
    most_step_hz = conditions.MOST_STEP_RBWS * np.nan_to_num(rbw_hz)
    return conditions.hole_checks(frequency_hz, most_step_hz, sequence.frequencies, limit)


def _lower_bound_margin_db(
    judged: Assessment[Levels], frequency_hz: Array, traces: list[Trace]
) -> Array:
    """By the standard's formula, which needs no phase and only grows with each level."""
    sequence, bench = judged.found.sequence, judged.found.bench
    assert sequence.limit
    by_levels = sequence.limit.model_copy(update={"field": "standard"})
    sequence = sequence.model_copy(update={"limit": by_levels})
    stages = {"scan": lower_bound_on(frequency_hz, traces, sequence.the_scheme.channels)}
    try:
        refer_to_port(stages, bench)
        left_out = Assessment(type(judged.found)(stages, sequence, bench))
    except InputError as error:
        raise InputError(
            f"the files hold other traces or further points, which cannot be judged: {error}"
        ) from None
    is_ambient = judged.ambient_ruling.rules_on(frequency_hz, left_out.found.highest_dbm)
    return np.where(is_ambient, np.nan, left_out.margin_db)
