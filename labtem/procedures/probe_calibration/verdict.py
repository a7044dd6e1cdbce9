"""Can the probe's factors be trusted?"""

import numpy as np

from labtem.analysis.verdict import Judgement
from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence

_DEAD_AXIS_DB = 20


def judge(found: ProbeCalibrationResult, sequence: ProbeCalibrationSequence) -> Judgement:
    repeat = (
        f"The first point repeated within {abs(found.repeat_db):.2f} dB; "
        f"{sequence.repeat_tolerance:g} dB is allowed."
    )
    failures = []
    if abs(found.repeat_db) > sequence.repeat_tolerance:
        failures.append(repeat)
    if np.abs(list(found.factors_db.values())).max() > _DEAD_AXIS_DB:
        failures.append(
            f"An axis is off by over {_DEAD_AXIS_DB} dB: it is dead, or the probe was not aligned."
        )
    return Judgement.failed(*failures) if failures else Judgement.passed(repeat)
