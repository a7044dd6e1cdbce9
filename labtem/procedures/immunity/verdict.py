"""Did the EUT withstand the field, and was the field there?"""

import math

import numpy as np

from labtem.actions.cell_modes import cutoff_scope, resonance_checks
from labtem.actions.field_checks import check_of, field_checks
from labtem.actions.field_rules import REACHED_WITHIN_DB, SATURATION_FIELD_RATIO, saturated
from labtem.actions.gauges.base import CALCULATED
from labtem.actions.saturation import STAGE, saturation_check, when_linear
from labtem.analysis.verdict import Check, Judgement
from labtem.config.bench import Bench
from labtem.procedures.immunity.analyse import Achieved, ImmunityResult, Upset
from labtem.procedures.immunity.coverage import (
    claim,
    crests_scope,
    levelling_scope,
    scope,
    table_scope,
)
from labtem.procedures.immunity.record import Dwell
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.units import from_db, hertz, to_db

_MOST_UNDER_DB = 0.2  # the loop itself settles within 0.08 dB
_MOST_OVER_DB = 3.0
_MOST_OVER_FOR_FAILURE_DB = 1.0
_LEAST_AM_PERIODS = 3


def judge(found: ImmunityResult, sequence: ImmunitySequence, bench: Bench) -> Judgement:
    counting = [one for one in found.achieved if not one.dwell.reading.superseded]
    readings = [one.dwell.reading for one in counting]
    readings += [drop.reading for drop in found.drops if not drop.reading.superseded]
    calculated = found.field_basis == CALCULATED
    checks = [
        upsets_check(found.upsets, len(found.upset), sequence.carrier_v_m),
        *monitor_checks(found.unwatched),
        steps_check(counting, sequence),
        *level_checks(counting, sequence.carrier_v_m, calculated),
        *field_checks(readings, bench, sequence.forward_power, sequence.calibration),
        *saturation_checks(found, sequence),
        *resonance_checks(sequence.listed_hz, bench, sequence.forward_power),
        *dwell_checks(sequence, found.shortest_upset_s),
    ]
    covered = [
        *scope(sequence, found.shortest_upset_s),
        *levelling_scope(found),
        *crests_scope(sequence, found.unchecked),
        *table_scope(counting),
    ]
    covered += cutoff_scope(sequence.listed_hz, bench.cell)
    return Judgement(checks, claim(sequence, calculated), scope=covered)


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
        "upsets", f"{detail} That does not show how it would stand {field_v_m:.4g} V/m."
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


def monitor_checks(unwatched: list[Dwell]) -> list[Check]:
    if not unwatched:
        return []
    first = unwatched[0]
    numbers = ", ".join(str(reading.id) for dwell in unwatched for reading in dwell.lost)
    detail = (
        f"During or after the exposure at {hertz(first.frequency_hz)}, the monitor "
        f"{first.lost[0].settings['cause']} (reading {numbers}). The field may have upset the EUT; "
        "if it was not the cause, `labtem set-aside` takes a reason."
    )
    return [Check.not_made("monitor", detail)]


def saturation_checks(found: ImmunityResult, sequence: ImmunitySequence) -> list[Check]:
    if not sequence.saturation_check:
        return []
    listed_hz = sequence.listed_hz
    if sequence.calibration:
        tops_v_m, _, drops_db, _ = sequence.calibration.curve.at(listed_hz).tolist()
        needed_v_m = SATURATION_FIELD_RATIO * sequence.carrier_v_m
        causes = {}
        for frequency_hz, top_v_m, drop_db in zip(listed_hz, tops_v_m, drops_db, strict=True):
            if to_db(needed_v_m / top_v_m) > REACHED_WITHIN_DB + 0.05:
                causes[frequency_hz] = (
                    f"the calibration's saturation check was made at {top_v_m:.3g} V/m, but this "
                    f"test needs one at {needed_v_m:.3g} V/m"
                )
            elif cause := saturated(drop_db):
                causes[frequency_hz] = cause
        detail = f"As the calibration found, and not measured again: {when_linear(drops_db)}"
        return [check_of(STAGE, causes, detail)]
    if found.field_basis == CALCULATED:
        detail = (
            "The saturation check could not be made, since nothing read the power. Level by a "
            "probe, the analyser or a calibration, or leave saturation_check out."
        )
        return [Check.not_made(STAGE, detail)]
    return [saturation_check(found.drops, listed_hz.tolist())]


def steps_check(counting: list[Achieved], sequence: ImmunitySequence) -> Check:
    planned = len(sequence.listed_hz) * len(sequence.positions)
    taken = len({one.dwell.reading.key for one in counting if one.dwell.below_db == 0})
    detail = f"{taken} of {planned} steps had their whole dwell, or ended in an upset."
    return Check.passed("steps", detail) if taken >= planned else Check.not_made("steps", detail)


def dwell_checks(sequence: ImmunitySequence, longest_look_s: float | None) -> list[Check]:
    am = sequence.modulation
    if am.depth and sequence.dwell * am.rate < _LEAST_AM_PERIODS:
        needed = f"{_LEAST_AM_PERIODS} periods of the AM, {_LEAST_AM_PERIODS / am.rate:.3g} s"
    elif am.pulse and sequence.dwell < _LEAST_AM_PERIODS * am.pulse.period:
        needed = f"{_LEAST_AM_PERIODS} pulses' periods, {_LEAST_AM_PERIODS * am.pulse.period:.3g} s"
    elif (
        sequence.monitor
        and sequence.monitor.is_heartbeat
        and sequence.dwell < sequence.monitor.timeout_s
    ):
        needed = f"the heartbeat's timeout, {sequence.monitor.timeout_s:.3g} s"
    elif longest_look_s and sequence.dwell < longest_look_s:
        needed = f"a look of the monitor, {longest_look_s:.3g} s"
    else:
        return []
    detail = f"A dwell of {sequence.dwell:g} s is shorter than {needed}; lengthen `dwell`."
    return [Check.not_made("dwell", detail)]


def level_checks(
    counting: list[Achieved], field_v_m: float, calculated: bool = False
) -> list[Check]:
    """The steps of a threshold search are left out: they give a figure, and decide nothing."""
    full = [one for one in counting if one.dwell.below_db == 0]
    if not full:
        return []
    wrong = [one for one in full if not -_MOST_UNDER_DB <= one.error_db <= _MOST_OVER_DB]
    if not wrong:
        fields_v_m = [one.field_v_m for one in full]
        reached = (
            " to ".join(dict.fromkeys(f"{end(fields_v_m):.3g}" for end in (min, max))) + " V/m"
        )
        was = "was calculated to be" if calculated else "was"
        return [Check.passed("field", f"The field {was} {reached}, for {field_v_m:.4g} V/m.")]
    worst = max(wrong, key=lambda one: abs(one.error_db))
    detail = (
        f"The field was not the sequence's {field_v_m:.4g} V/m at {len(wrong)} of {len(full)} "
        f"steps: {worst.field_v_m:.3g} V/m at {_place(worst)}. It may be {_MOST_UNDER_DB:g} dB "
        f"under or {_MOST_OVER_DB:g} dB over. Test again with the right bench file."
    )
    return [Check.not_made("field", detail)]


def _place(one: Achieved) -> str:
    return f"{hertz(one.dwell.frequency_hz)}, position {one.dwell.reading.key.position}"
