"""Did the EUT withstand the field?"""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.procedures.immunity.analyse import ImmunityResult
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.units import hertz


def judge(found: ImmunityResult, sequence: ImmunitySequence) -> Judgement:
    steps = len(found.upset)
    check = Check.passed("upsets", f"The EUT was upset at none of {steps} steps.")
    if found.upset.any():
        worst = np.nanargmin(found.lowest_upset_v_m)
        check = Check.failed(
            "upsets",
            f"The EUT was upset at {found.upset.sum()} of {steps} steps; by as little as "
            f"{found.lowest_upset_v_m[worst]:.3g} V/m at {hertz(found.frequency_hz[worst])}, "
            f"position {found.position[worst]}.",
        )
    return Judgement([check], f"The EUT withstood {sequence.field:g} V/m at all {steps} steps.")
