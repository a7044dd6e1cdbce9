"""Is the field uniform and TEM, by the criteria of IEC 61000-4-20?"""

from labtem.analysis.verdict import Check, Judgement
from labtem.procedures.field_verification.analyse import FieldVerificationResult
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.units import where


def judge(found: FieldVerificationResult, sequence: FieldVerificationSequence) -> Judgement:
    criteria, frequency = sequence.criteria, found.frequency_hz
    uniform = found.deviation_db < criteria.deviation
    tem = found.secondary_db <= criteria.secondary
    nearly_uniform = found.deviation_db <= criteria.relaxed_deviation
    nearly_tem = found.secondary_db <= criteria.relaxed_secondary
    missed = ~(uniform & tem)
    missed_even_relaxed = missed & ~(nearly_uniform & nearly_tem)
    allowed = int(criteria.share_of_frequencies * len(frequency) + 1e-9)

    relaxed = "The relaxed criteria are met at every frequency."
    if missed_even_relaxed.any():
        relaxed = (
            f"Even the relaxed criteria are missed at {where(frequency, missed_even_relaxed)}."
        )
    strict = f"The criteria are missed at {where(frequency, missed) or 'no frequency'}"
    checks = [
        Check.at_most("relaxed criteria", missed_even_relaxed.sum(), 0, relaxed),
        Check.at_most("criteria", missed.sum(), allowed, f"{strict}; {allowed} may be."),
    ]
    claim = f"The field is uniform and TEM; {missed.sum()} frequencies needed the relaxed criteria."
    return Judgement(checks, claim)
