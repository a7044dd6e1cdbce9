"""Is the cell matched well enough?"""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.config.cell import Cell
from labtem.procedures.survey.analyse import SurveyResult
from labtem.procedures.survey.sequence import SurveySequence
from labtem.units import hertz


def judge(found: SurveyResult, sequence: SurveySequence, cell: Cell) -> Judgement | None:
    if not sequence.max_vswr:
        return None
    # A GTEM cell's absorber damps its modes, so all its band is judged.
    cutoffs_hz = cell.cutoff_hz.values() if cell.kind == "tem" else ()
    in_tem_band = found.frequency_hz <= min(cutoffs_hz, default=np.inf)
    worst = np.where(in_tem_band, found.vswr, 0).argmax()
    text = (
        f"In the TEM band the VSWR reaches {found.vswr[worst]:.2f}, at "
        f"{hertz(found.frequency_hz[worst])}; the limit is {sequence.max_vswr:g}."
    )
    return Judgement(
        [Check.at_most("VSWR", found.vswr[worst], sequence.max_vswr, text)], claim=text
    )
