"""Did the EUT withstand the field, and was the field there?"""

import math

import numpy as np

from labtem.actions.cell_modes import cutoff_scope, resonance_checks
from labtem.actions.transmitter import field_checks
from labtem.analysis.verdict import Check, Judgement
from labtem.config.bench import Bench
from labtem.procedures.immunity.analyse import Achieved, ImmunityResult, Upset
from labtem.procedures.immunity.coverage import claim, scope, table_scope
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.units import from_db, hertz

_MOST_UNDER_DB = 0.2  # the loop itself settles within 0.08 dB
_MOST_OVER_DB = 3.0
_MOST_OVER_FOR_FAILURE_DB = 1.0
_LEAST_AM_PERIODS = 3


def judge(found: ImmunityResult, sequence: ImmunitySequence, bench: Bench) -> Judgement:
    counting = [one for one in found.achieved if not one.dwell.reading.superseded]
    checks = [
        upsets_check(found.upsets, len(found.upset), sequence.field),
        steps_check(counting, sequence),
        *level_checks(counting, sequence.field),
        *field_checks([one.dwell.reading for one in counting], bench, sequence.forward_power),
        *resonance_checks(sequence.listed_hz, bench, sequence.forward_power),
        *dwell_checks(sequence, found.shortest_upset_s),
    ]
    covered = [*scope(sequence, found.shortest_upset_s), *table_scope(counting)]
    covered += cutoff_scope(sequence.listed_hz, bench.cell)
    return Judgement(checks, claim(sequence), scope=covered)


def upsets_check(upsets: list[Upset], steps: int, field_v_m: float) -> Check:
    if not upsets:
        return Check.passed("upsets", f"The EUT was upset at none of {steps} steps.")
    worst = min(upsets, key=lambda upset: np.nan_to_num(upset["field_v_m"], nan=math.inf))
    upset_steps = {(upset["position"], upset["frequency_hz"]) for upset in upsets}
    detail = (
        f"The EUT was upset at {len(upset_steps)} of {steps} steps; by as little as "
        f"{worst['field_v_m']:.3g} V/m at {hertz(worst['frequency_hz'])}, "
        f"position {worst['position']}: {_account(worst)}"
    )
    if worst["field_v_m"] <= field_v_m * from_db(_MOST_OVER_FOR_FAILURE_DB):
        return Check.failed("upsets", detail)
    return Check.not_made(
        "upsets", f"{detail} That does not show how it would stand {field_v_m:g} V/m."
    )


def _account(upset: Upset) -> str:
    numbers = ", ".join(map(str, upset["readings"]))
    sentences = [f"{upset['seen']} (reading {numbers})."]
    if upset["criterion"]:
        sentences.append(f"Criterion {upset['criterion']}.")
    if upset["note"]:
        sentences.append(f"The operator's note: {upset['note'].rstrip('.')}.")
    if upset["taken_again"]:
        sentences.append("Taking a step again does not clear an upset.")
    if upset["taken_again"] or "during" not in upset["seen"]:
        sentences.append("If the field was not the cause, `labtem set-aside` takes a reason.")
    return " ".join(sentences)


def steps_check(counting: list[Achieved], sequence: ImmunitySequence) -> Check:
    planned = len(sequence.listed_hz) * len(sequence.positions)
    taken = len({one.dwell.reading.key for one in counting if one.dwell.below_db == 0})
    detail = f"{taken} of {planned} steps had their whole dwell, or ended in an upset."
    return Check.passed("steps", detail) if taken >= planned else Check.not_made("steps", detail)


def dwell_checks(sequence: ImmunitySequence, longest_look_s: float | None) -> list[Check]:
    am = sequence.modulation
    if am.depth and sequence.dwell * am.rate < _LEAST_AM_PERIODS:
        needed = f"{_LEAST_AM_PERIODS} periods of the AM, {_LEAST_AM_PERIODS / am.rate:.3g} s"
    elif longest_look_s and sequence.dwell < longest_look_s:
        needed = f"a look of the monitor, {longest_look_s:.3g} s"
    else:
        return []
    detail = f"A dwell of {sequence.dwell:g} s is shorter than {needed}; lengthen `dwell`."
    return [Check.not_made("dwell", detail)]


def level_checks(counting: list[Achieved], field_v_m: float) -> list[Check]:
    """The steps of a threshold search are left out: they give a figure, and decide nothing."""
    full = [one for one in counting if one.dwell.below_db == 0]
    if not full:
        return []
    wrong = [one for one in full if not -_MOST_UNDER_DB <= one.error_db <= _MOST_OVER_DB]
    if not wrong:
        fields_v_m = [one.field_v_m for one in full]
        reached = f"{min(fields_v_m):.3g} to {max(fields_v_m):.3g} V/m"
        return [Check.passed("field", f"The field was {reached}, for {field_v_m:g} V/m.")]
    worst = max(wrong, key=lambda one: abs(one.error_db))
    detail = (
        f"The field was not the sequence's {field_v_m:g} V/m at {len(wrong)} of {len(full)} "
        f"steps: {worst.field_v_m:.3g} V/m at {_place(worst)}. It may be {_MOST_UNDER_DB:g} dB "
        f"under or {_MOST_OVER_DB:g} dB over. Test again with the right bench file."
    )
    return [Check.not_made("field", detail)]


def _place(one: Achieved) -> str:
    return f"{hertz(one.dwell.frequency_hz)}, position {one.dwell.reading.key.position}"
