"""Did the EUT withstand the field?"""

import numpy as np

from labtem.analysis.verdict import Judgement
from labtem.procedures.immunity.analyse import ImmunityResult
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.units import hertz


def judge(found: ImmunityResult, sequence: ImmunitySequence) -> Judgement:
    steps = len(found.upset)
    if not found.upset.any():
        return Judgement.passed(f"The EUT withstood {sequence.field:g} V/m at all {steps} steps.")
    worst = np.nanargmin(found.lowest_upset_v_m)
    return Judgement.failed(
        f"The EUT was upset at {found.upset.sum()} of {steps} steps; by as little as "
        f"{found.lowest_upset_v_m[worst]:.3g} V/m at {hertz(found.frequency_hz[worst])}, "
        f"position {found.position[worst]}."
    )
