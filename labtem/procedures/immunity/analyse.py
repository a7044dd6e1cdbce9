"""The field reached at each step, and where the EUT was upset."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from labtem.actions.field_checks import unchecked
from labtem.actions.gauges.base import Gauge
from labtem.actions.gauges.meters import Meters
from labtem.actions.saturation import Drop, drops
from labtem.actions.transmitter import Transmitter
from labtem.analysis.uncertainty import expanded_uncertainty
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.immunity.record import Dwell, dwells
from labtem.procedures.immunity.sequence import ImmunitySequence, Monitor
from labtem.procedures.immunity.source import envelope_of, transmitter_at
from labtem.procedures.result import REPORT_ONLY, WHEN_FOUND, Result
from labtem.store.run import Run
from labtem.units import Array, from_db, to_db


class Upset(TypedDict):
    frequency_hz: float
    position: int
    field_v_m: float
    readings: list[int]  # those that show it
    seen: str  # how and when
    taken_again: bool
    criterion: str
    note: str


@dataclass(frozen=True)
class Achieved:
    """The field of one dwell."""

    dwell: Dwell
    field_v_m: float
    error_db: float  # over its target
    by_e0_db: float = 0.0  # the field by the meters and e0, over that by a forward-power table
    forward_dbm: float = math.nan
    reflection: float = math.nan  # the highest |Γ| of the dwell; a voltmeter gives none


@dataclass(frozen=True, kw_only=True, eq=False)
class ImmunityResult(Result):
    """An array has one value a step: a frequency in a position. Fields are the carrier's."""

    frequency_hz: Array
    position: Array
    field_v_m: Array
    """The highest field that was tried."""
    upset: Array
    """Whether any field upset the EUT, in any attempt."""
    threshold_v_m: Array
    """Between the lowest field that upset it and the next one down; NaN without both."""
    lowest_upset_v_m: Array
    """NaN where it was never upset."""
    upsets: list[Upset]
    shortest_upset_s: float | None
    """The longest time between two looks of the monitor. A shorter upset could be missed."""
    levelled_by: str
    field_basis: str
    """What the field rests on: measured field, measured power or calculated."""
    field_uncertainty_db: float
    """At k = 2, and at the frequency where it is widest."""
    unchecked: list[str]
    """The checks that this way of levelling cannot make."""
    readings_taken: list[dict[str, Any]] | None = field(default=None, metadata=WHEN_FOUND)
    """Of an incomplete run."""
    achieved: list[Achieved] = field(metadata=REPORT_ONLY)
    gauge: Gauge = field(metadata=REPORT_ONLY)
    drops: list[Drop] = field(metadata=REPORT_ONLY)
    unwatched: list[Dwell] = field(metadata=REPORT_ONLY)
    """The exposures in which, or after which, the monitor gave no answer."""


def analyse(run: Run, sequence: ImmunitySequence, bench: Bench) -> ImmunityResult:
    every = [achieved(dwell, sequence, bench) for dwell in dwells(run)]
    errors_db = {one.dwell.frequency_hz: one.error_db for one in every if one.dwell.levelled}
    every = [one if one.dwell.levelled else _estimated(one, errors_db) for one in every]
    # An attempt that was given up tells nothing, unless it upset the EUT.
    telling = [one for one in every if one.dwell.upset or not one.dwell.reading.superseded]
    if not telling:
        raise InputError(f"{run.folder} holds no exposure")
    by_step: dict[tuple[int, float], list[Achieved]] = defaultdict(list)
    for one in telling:
        by_step[one.dwell.reading.key.position, one.dwell.frequency_hz].append(one)
    steps = sorted(by_step)
    tried = [by_step[step] for step in steps]
    transmitters = _transmitters([one.dwell for one in telling], sequence, bench)
    gauge = max((one.gauge for one in transmitters), key=_doubt)
    return ImmunityResult(
        frequency_hz=np.array([frequency_hz for _, frequency_hz in steps]),
        position=np.array([position for position, _ in steps]),
        field_v_m=np.array([max(one.field_v_m for one in step) for step in tried]),
        upset=np.array([any(one.dwell.upset for one in step) for step in tried]),
        threshold_v_m=np.array([_threshold_v_m(step) for step in tried]),
        lowest_upset_v_m=np.array([_lowest_upset_v_m(step) for step in tried]),
        upsets=[_upset(one, sequence.monitor) for one in telling if one.dwell.upset],
        shortest_upset_s=_shortest_upset_s([one.dwell for one in telling], sequence),
        levelled_by=gauge.name,
        field_basis=gauge.basis,
        field_uncertainty_db=_uncertainty_db(gauge),
        unchecked=unchecked(transmitters, envelope_of(sequence)),
        readings_taken=None if run.complete else run.tally(),
        achieved=telling,
        gauge=gauge,
        drops=drops(run, bench),
        unwatched=[one.dwell for one in every if one.dwell.lost],
        warnings=tuple(bench.cell.warnings(sequence.listed_hz)),
    )


def _transmitters(
    tried: list[Dwell], sequence: ImmunitySequence, bench: Bench
) -> list[Transmitter]:
    """One a frequency and way of levelling."""
    readings = {
        (dwell.frequency_hz, dwell.reading.settings.get("levelled_by")): dwell.reading
        for dwell in tried
        if dwell.levelled
    }
    found = [Transmitter.of(one, bench, sequence.calibration) for one in readings.values()]
    return found or [transmitter_at(tried[0].frequency_hz, sequence, bench)]


def _doubt(gauge: Gauge) -> tuple[bool, float]:
    """A run that was resumed on a changed bench is only as good as its worst step."""
    return not gauge.roles, _uncertainty_db(gauge)


def _uncertainty_db(gauge: Gauge) -> float:
    return expanded_uncertainty(gauge.budget())


def achieved(dwell: Dwell, sequence: ImmunitySequence, bench: Bench) -> Achieved:
    target_v_m = sequence.carrier_v_m * float(from_db(-dwell.below_db))
    if not dwell.levelled:
        return Achieved(dwell, target_v_m, 0.0)
    transmitter = Transmitter.of(dwell.reading, bench, sequence.calibration)
    forward_dbm = transmitter.gauge.settled(dwell.reading).forward_dbm
    net_dbm = transmitter.gauge.least_net_dbm(dwell.reading)
    field_v_m = by_e0_v_m = transmitter.factor.field_v_m(net_dbm)
    if sequence.forward_power:
        for_1_v_m_dbm = sequence.forward_power.at(np.array([dwell.frequency_hz]))[0, 0]
        field_v_m = float(from_db(forward_dbm - for_1_v_m_dbm))
    error_db = float(to_db(field_v_m / target_v_m))
    reflection = math.nan
    for meters in (gauge for gauge in transmitter.gauges if isinstance(gauge, Meters)):
        if "reflected_dbm" in dwell.reading.arrays:
            lost_db = meters.settled(dwell.reading).forward_dbm - meters.least_net_dbm(
                dwell.reading
            )
            reflection = math.sqrt(max(1 - 10 ** (-lost_db / 10), 0))
    by_e0_db = float(to_db(by_e0_v_m / field_v_m))
    return Achieved(dwell, field_v_m, error_db, by_e0_db, forward_dbm, reflection)


def _estimated(cut_short: Achieved, errors_db: dict[float, float]) -> Achieved:
    """It missed its target by as much as another dwell at that frequency did."""
    error_db = errors_db.get(cut_short.dwell.frequency_hz, 0.0)
    field_v_m = cut_short.field_v_m * float(from_db(error_db))
    return Achieved(cut_short.dwell, field_v_m, error_db)


def _lowest_upset_v_m(step: list[Achieved]) -> float:
    return min((one.field_v_m for one in step if one.dwell.upset), default=np.nan)


def _threshold_v_m(step: list[Achieved]) -> float:
    """The middle, in decibels, of the bracket that the search left."""
    # By the level aimed at, since two tries at one level differ only by the levelling's scatter.
    upset_db = max((one.dwell.below_db for one in step if one.dwell.upset), default=math.inf)
    withstood = [one.field_v_m for one in step if one.dwell.below_db > upset_db]
    return math.sqrt(_lowest_upset_v_m(step) * max(withstood, default=np.nan))


def _shortest_upset_s(watched: list[Dwell], sequence: ImmunitySequence) -> float | None:
    gap_s, monitor = _longest_gap_s(watched, sequence.dwell), sequence.monitor
    if gap_s is not None and monitor and monitor.is_heartbeat:
        return max(gap_s, monitor.timeout_s)
    return gap_s


def _longest_gap_s(watched: list[Dwell], dwell_s: float) -> float | None:
    gaps_s = []
    for dwell in watched:
        arrays = dwell.reading.arrays
        if "monitor_at_s" in arrays:
            gaps_s.append(float(np.diff(arrays["monitor_at_s"], prepend=0).max()))
        elif "monitor" in arrays and not dwell.upset_at_once:
            gaps_s.append(dwell_s / len(arrays["monitor"]))  # untimed looks were evenly spaced
    return max(gaps_s, default=None)


def _upset(one: Achieved, monitor: Monitor | None) -> Upset:
    dwell = one.dwell
    showing = [dwell.reading] if dwell.upset_at_once else dwell.later
    return Upset(
        frequency_hz=dwell.frequency_hz,
        position=dwell.reading.key.position,
        field_v_m=one.field_v_m,
        readings=[reading.id for reading in showing],
        seen=_seen_by_monitor(dwell, monitor) if monitor else _seen_by_operator(dwell),
        taken_again=dwell.reading.superseded,
        criterion=dwell.note.criterion,
        note=dwell.note.text,
    )


def _seen_by_operator(dwell: Dwell) -> str:
    in_time = dwell.upset_at_once and "marked_late" not in dwell.reading.arrays
    return f"the operator marked it {'during' if in_time else 'after'} the dwell"


def _seen_by_monitor(dwell: Dwell, monitor: Monitor) -> str:
    arrays = dwell.reading.arrays
    if not dwell.upset_at_once:
        value, when = dwell.later[0].arrays["monitor"][0], "before the next exposure, with RF off"
    elif monitor.accepts(arrays["monitor"][-1]):
        value, when = arrays["monitor_after"][0], "after the dwell, with RF off"
    else:
        value, when = arrays["monitor"][-1], "during the dwell"
    return f"the monitor {monitor.said(value)} {when}"
