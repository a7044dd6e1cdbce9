"""Can the probe's factors be trusted?"""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence

_DEAD_AXIS_DB = 20


def judge(found: ProbeCalibrationResult, sequence: ProbeCalibrationSequence) -> Judgement:
    repeat = (
        f"The first point repeated within {abs(found.repeat_db):.2f} dB; "
        f"{sequence.repeat_tolerance:g} dB is allowed."
    )
    largest_db = np.abs(list(found.factors_db.values())).max()
    axes = f"The largest factor is {largest_db:.1f} dB."
    if largest_db > _DEAD_AXIS_DB:
        axes = (
            f"An axis is off by over {_DEAD_AXIS_DB} dB: it is dead, or the probe was not aligned."
        )
    checks = [
        Check.at_most("repeat", abs(found.repeat_db), sequence.repeat_tolerance, repeat),
        Check.at_most("axes", largest_db, _DEAD_AXIS_DB, axes),
    ]
    return Judgement(checks, claim=repeat)
