"""Each transition's reflection and transmission, as seen from inside the cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from labtem.actions.ratio import port_waves
from labtem.actions.vna_calibration import needing_calibration, through_paths
from labtem.cell.survey import vswr
from labtem.cell.transitions import find_transitions
from labtem.config.bench import Bench
from labtem.formats.calibrations import TRANSITION_COLUMNS
from labtem.procedures.result import Columns, Result
from labtem.procedures.transitions.sequence import TransitionsSequence
from labtem.procedures.transitions.verdict import alike_check, judge
from labtem.store.run import Run
from labtem.units import Array, to_db, wavenumber


@dataclass(frozen=True, kw_only=True, eq=False)
class TransitionsResult(Result):
    """One value a frequency: the magnitude and phase of each coefficient, at ports a and b."""

    frequency_hz: Array
    reflection_a_db: Array
    reflection_a_deg: Array
    reflection_b_db: Array
    reflection_b_deg: Array
    transmission_a_db: Array
    transmission_a_deg: Array
    transmission_b_db: Array
    transmission_b_deg: Array
    vswr_a: Array
    vswr_b: Array

    def calibrations(self) -> dict[str, Columns]:
        names = ("frequency_hz", *TRANSITION_COLUMNS)
        return {"transitions.csv": {name: getattr(self, name) for name in names}}


def analyse(run: Run, sequence: TransitionsSequence, bench: Bench) -> TransitionsResult:
    frequency = sequence.listed_hz
    waves = np.zeros((2, len(frequency), len(sequence.channels)), complex)  # the dipole's 2 places
    for reading in run.readings("radiator"):
        key = reading.key
        (at_hz,), (wave,) = port_waves(reading, bench.path(key.channel, "vna"))
        waves[key.position - 1, sequence.index_of(at_hz), sequence.channels.index(key.channel)] = (
            wave
        )
    s21 = np.zeros(len(frequency), complex)
    for reading in run.readings("through"):
        s21[sequence.index_of(reading.arrays["frequency_hz"][0])] = reading.arrays["ratio"][0]

    found = find_transitions(wavenumber(frequency), sequence.shift, waves[0], waves[1], s21)
    columns: dict[str, Any] = {}
    for name, coefficient in vars(found).items():
        columns[f"{name}_db"] = to_db(coefficient)
        columns[f"{name}_deg"] = np.angle(coefficient, deg=True)
    judgement = judge(frequency, found, _change(run, sequence), bench.cell.tem_band_top_hz)
    if sequence.alike:
        judgement = judgement.with_checks([alike_check(frequency, found)])
    calibration = needing_calibration(run.readings("through"))
    calibration += through_paths([*run.readings("radiator"), *run.readings("repeat")], bench)
    return TransitionsResult(
        frequency_hz=frequency,
        vswr_a=vswr(found.reflection_a),
        vswr_b=vswr(found.reflection_b),
        warnings=(*bench.cell.warnings(frequency), *calibration.warnings),
        judgement=calibration.added_to(judgement),
        **columns,
    )


def _change(run: Run, sequence: TransitionsSequence) -> Array | None:
    """At each frequency, by what share a repeated reading differs at most. None without any."""
    first = {reading.key[1:]: reading.arrays["ratio"][0] for reading in run.readings("radiator")}
    change = np.zeros(len(sequence.listed_hz))
    repeats = list(run.readings("repeat"))
    for reading in repeats:
        was, now = first[reading.key[1:]], reading.arrays["ratio"][0]
        at = sequence.index_of(reading.arrays["frequency_hz"][0])
        change[at] = np.maximum(change[at], abs(now / was - 1) if was else np.inf)
    return change if repeats else None
