"""Does the VNA read the phase that was set?"""

from labtem.analysis.verdict import Check, Judgement
from labtem.procedures.phase_study.analyse import PhaseStudyResult
from labtem.procedures.phase_study.sequence import PhaseStudySequence


def judge(found: PhaseStudyResult, sequence: PhaseStudySequence) -> Judgement | None:
    if found.vna_phase_error_deg is None:
        return None
    worst_deg = abs(found.vna_phase_error_deg).max()
    text = (
        f"The VNA follows the set phase within {worst_deg:.2f}°; "
        f"{sequence.phase_tolerance:g}° is allowed."
    )
    check = Check.at_most("VNA phase", worst_deg, sequence.phase_tolerance, text)
    return Judgement([check], claim=text)
