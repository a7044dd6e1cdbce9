"""Is the field uniform and TEM, by the criteria of IEC 61000-4-20?"""

from labtem.analysis.verdict import Judgement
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

    failures = []
    if missed_even_relaxed.any():
        at = where(frequency, missed_even_relaxed)
        failures.append(f"Even the relaxed criteria are missed at {at}.")
    if missed.sum() > allowed:
        failures.append(f"The criteria are missed at {where(frequency, missed)}; {allowed} may be.")
    if failures:
        return Judgement.failed(*failures)
    return Judgement.passed(
        f"The field is uniform and TEM; {missed.sum()} frequencies needed the relaxed criteria."
    )
