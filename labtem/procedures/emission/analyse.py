"""From readings at the port to the emission result: find the field, and then judge it."""

from dataclasses import asdict, replace

from labtem.analysis.diagnosis import diagnose
from labtem.analysis.harmonics.families import families_of
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.uncertainty import expanded_uncertainty
from labtem.config.bench import Bench
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.cautions import cautions
from labtem.procedures.emission.field import Edge, SiteField
from labtem.procedures.emission.matching import solved_fields_note, without_solved_errors
from labtem.procedures.emission.predicted import remarks
from labtem.procedures.emission.result import Comparison, EmissionResult
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.emission.spectrum import spectrum_of
from labtem.procedures.emission.steadiness import largest_change_db
from labtem.procedures.emission.verdict import coverage_of, judge
from labtem.units import wavenumber, where

_DRIFT_WARNING_DB = 1.0


def analyse(
    stages: dict[str, Stage],
    sequence: EmissionSequence,
    bench: Bench,
    *,
    live: bool,
    notes: list[str],
) -> EmissionResult:
    """`notes` are warnings about how the readings were got."""
    found = SiteField(stages, sequence, bench)
    bounds = None
    if found.kind == "predicted":
        bounds = Assessment(found.as_if(found.kind, Edge.LOW)), Assessment(found)
        found = found.as_if(found.kind, Edge.LIKELY)
    emission, assessment = found.emission, Assessment(found)
    diagnosis = diagnose(_without_ambients(found), found.scheme, bench.cell.e0_vector)
    result = EmissionResult(
        frequency_hz=emission.frequency_hz,
        radiated_power_dbm=emission.radiated_power_dbm,
        standard_power_dbm=emission.standard_power_dbm,
        standard_free_space_field_dbuv_m=emission.standard_free_space_field_dbuv_m,
        standard_oats_field_dbuv_m=emission.standard_oats_field_dbuv_m,
        electric_moment=emission.electric_moment,
        magnetic_moment=emission.magnetic_moment,
        phase_deg=emission.phase_deg,
        fit_residual=emission.fit_residual,
        peak_field_dbuv_m=emission.peak_field_dbuv_m,
        oats_field_dbuv_m=emission.oats_field_dbuv_m,
        **remarks.result_fields(found),
        solved_fields_note=solved_fields_note(found.scan, bench.cell, found.scheme),
        misplaced_positions=diagnosis.misplaced or remarks.misplaced(found, diagnosis) or None,
        offset_m=diagnosis.offset_m,
        drift_db=found.drift_db,
        harmonic_families=[asdict(one) for one in families_of(spectrum_of(assessment))],
        ambients_hz=found.ambients_hz,
        comparison=_compare(assessment, bounds[1] if bounds else assessment),
        site_field=found,
        assessment=assessment,
        bounds=bounds,
    )
    judgement, sides = judge(result, live), remarks.different_sides(assessment)
    result = result.judged(judgement and judgement.with_checks([], sides))
    warnings = (
        *diagnosis.warnings,
        *remarks.model_warnings(found, diagnosis),
        *_warnings(assessment),
        *(found.cell_term.warnings if found.cell_term else ()),
        *cautions(result),
        *notes,
    )
    return replace(result, warnings=warnings)


def _without_ambients(found: SiteField) -> Readings:
    is_own = ~found.is_ambient
    own = found.scan.readings if is_own.all() else found.scan.readings.select(is_own)
    return without_solved_errors(own, found.bench.cell, found.scheme)


def _compare(
    assessment: Assessment[SiteField], deciding: Assessment[SiteField]
) -> Comparison | None:
    """`deciding` is of the interval's upper edge, if that is judged."""
    found = assessment.found
    if not (choice := found.sequence.limit):
        return None
    worst = assessment.worst
    keys = {found.key_of(line)[0] for line in found.lines}
    return Comparison(
        field_dbuv_m=worst.field_dbuv_m,
        limit_dbuv_m=worst.limit_dbuv_m,
        margin_db=assessment.margin_db,
        noise_field_dbuv_m=worst.noise_dbuv_m,
        limit=choice.limit.name,
        verdict_field=keys.pop() if len(keys) == 1 else found.key,
        distance_m=found.site.distance_m,
        limit_distance_m=worst.distance_m,
        finals=[asdict(final) for final in assessment.finals],
        coverage=coverage_of(deciding),
        accepted_ambients_hz=deciding.ambient_ruling.accepted_hz,
        expanded_uncertainty_db=expanded_uncertainty(found.budget),
    )


def _warnings(assessment: Assessment[SiteField]) -> list[str]:
    found = assessment.found
    eut, cell, frequency = found.sequence.eut, found.bench.cell, found.frequency_hz
    shown_hz = found.scan.shown_hz
    notes = [*found.emission.warnings, *cell.warnings(frequency, shown_hz)]
    if eut.radius_m and (large := wavenumber(frequency) * eut.radius_m > 1).any():
        notes.append(
            f"The EUT is electrically large (ka > 1) at {where(shown_hz, large)}, where six "
            "dipoles may not describe it. The predicted field allows for its size."
        )
    if found.drift_db is not None and abs(found.drift_db) > _DRIFT_WARNING_DB:
        seen = assessment.seen
        if seen.swept.any() and 0 < largest_change_db(seen) < abs(found.drift_db) / 2:
            notes.append("A line of position 1 drifted in frequency during the run.")
        else:
            notes.append(f"Position 1 drifted by {found.drift_db:+.1f} dB during the run.")
    return notes
