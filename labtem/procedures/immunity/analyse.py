"""The field reached at each step, and where the EUT was upset."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from labtem.actions.transmitter import Transmitter
from labtem.config.bench import Bench
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.procedures.result import Result
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, from_db


@dataclass(frozen=True, kw_only=True, eq=False)
class ImmunityResult(Result):
    """One value a step: a frequency in a position. Fields are the carrier's."""

    frequency_hz: Array
    position: Array
    field_v_m: Array
    """The highest field that was tried."""
    upset: Array
    """Whether that field upset the EUT."""
    threshold_v_m: Array
    """Between the lowest field that upset it and the next one down; NaN without both."""
    lowest_upset_v_m: Array
    """NaN where it was never upset."""


@dataclass(frozen=True, order=True)
class _Dwell:
    field_v_m: float
    upset: bool


def analyse(run: Run, sequence: ImmunitySequence, bench: Bench) -> ImmunityResult:
    by_step: dict[tuple[int, float], list[_Dwell]] = defaultdict(list)
    for reading in run.readings("exposure"):
        dwell = _Dwell(_field_v_m(reading, sequence, bench), bool(reading.arrays["upset"][0]))
        by_step[reading.key.position, float(reading.arrays["frequency_hz"][0])].append(dwell)
    steps = sorted(by_step)
    dwells = [by_step[step] for step in steps]
    strongest = [max(tried) for tried in dwells]
    return ImmunityResult(
        frequency_hz=np.array([frequency_hz for _, frequency_hz in steps]),
        position=np.array([position for position, _ in steps]),
        field_v_m=np.array([dwell.field_v_m for dwell in strongest]),
        upset=np.array([dwell.upset for dwell in strongest]),
        threshold_v_m=np.array([_threshold_v_m(tried) for tried in dwells]),
        lowest_upset_v_m=np.array([_lowest_upset_v_m(tried) for tried in dwells]),
        warnings=tuple(bench.cell.warnings(sequence.listed_hz)),
    )


def _field_v_m(reading: Reading, sequence: ImmunitySequence, bench: Bench) -> float:
    frequency = reading.arrays["frequency_hz"]
    transmitter = Transmitter(bench, float(frequency[0]))
    forward_dbm, net_dbm = transmitter.settled(reading)
    if not sequence.forward_power:
        return transmitter.field_v_m(net_dbm)
    for_1_v_m_dbm = sequence.forward_power.at(frequency)[0, 0]
    return float(from_db(forward_dbm - for_1_v_m_dbm))


def _lowest_upset_v_m(dwells: list[_Dwell]) -> float:
    return min((dwell.field_v_m for dwell in dwells if dwell.upset), default=np.nan)


def _threshold_v_m(dwells: list[_Dwell]) -> float:
    """The middle, in decibels, of the bracket that the search left."""
    upset_v_m = _lowest_upset_v_m(dwells)
    withstood = [d.field_v_m for d in dwells if not d.upset and d.field_v_m < upset_v_m]
    return math.sqrt(upset_v_m * max(withstood, default=np.nan))
