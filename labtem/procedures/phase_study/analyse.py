"""The power by the three-position estimate and by an exact scheme, against the phase."""

from dataclasses import dataclass, field

import numpy as np

from labtem.actions.spectrum import port_levels
from labtem.analysis.emission import analyse_emission
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import get_scheme
from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.procedures.phase_study.sequence import PhaseStudySequence
from labtem.procedures.phase_study.verdict import judge, vna_check
from labtem.procedures.result import WHEN_FOUND, Result
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, wrap_deg

_THERMAL_DBM_HZ = -174.0


@dataclass(frozen=True, kw_only=True, eq=False)
class PhaseStudyResult(Result):
    """Arrays have one value a phase."""

    frequency_hz: Array
    phase_deg: Array
    """Of the second generator."""
    scheme: str
    iec3_power_dbm: Array
    radiated_power_dbm: Array
    """By `scheme`, which is exact."""
    iec3_swing_db: float
    """From the lowest power to the highest."""
    exact_swing_db: float
    vna_phase_error_deg: Array | None = field(default=None, metadata=WHEN_FOUND)
    """The phase that the VNA read, less the one that was set."""


def analyse(run: Run, sequence: PhaseStudySequence, bench: Bench) -> PhaseStudyResult:
    cell, path, rotations = bench.cell, bench.path("a", "analyser"), sequence.rotations
    labels = list(sequence.phases_deg)
    level_dbm = np.zeros((len(labels), len(rotations)))
    for reading in run.readings("scan"):
        _, (level,) = port_levels(reading, path)
        level_dbm[labels.index(reading.key.tuning), reading.key.position - 1] = level
    frequency = np.full(len(labels), sequence.listed_hz[0])

    def power_dbm(scheme: str) -> Array:
        positions = [_index_of(turn, rotations) for turn in get_scheme(scheme).rotations]
        readings = Readings(frequency, level_dbm[:, positions])
        scale = cell.e0_scale(frequency)
        return analyse_emission(readings, scheme, cell.e0_vector, e0_scale=scale).radiated_power_dbm

    estimate_dbm, exact_dbm = power_dbm("iec-3"), power_dbm(sequence.scheme)
    phase_deg = np.array(list(sequence.phases_deg.values()))
    error_deg = _vna_error_deg(run, sequence) if sequence.check_vna else None
    over_thermal_db = max(map(_over_thermal_db, run.readings("scan")))
    judgement = judge(phase_deg, level_dbm, over_thermal_db, error_deg, sequence.phase_tolerance)
    return PhaseStudyResult(
        frequency_hz=frequency,
        phase_deg=phase_deg,
        scheme=sequence.scheme,
        iec3_power_dbm=estimate_dbm,
        radiated_power_dbm=exact_dbm,
        iec3_swing_db=np.ptp(estimate_dbm),
        exact_swing_db=np.ptp(exact_dbm),
        vna_phase_error_deg=error_deg,
        judgement=judgement.with_checks(_replaced_checks(run, sequence)),
        warnings=tuple(cell.warnings(sequence.listed_hz)),
    )


def _index_of(turn: Array, rotations: Array) -> int:
    return [np.allclose(turn, other) for other in rotations].index(True)


def _vna_error_deg(run: Run, sequence: PhaseStudySequence) -> Array:
    stored = {reading.key.tuning: reading.arrays["ratio"][0] for reading in run.readings("vna")}
    ratios = np.array([stored[label] for label in sequence.phases_deg])
    read_deg = np.angle(ratios / ratios[0], deg=True)
    return wrap_deg(read_deg - list(sequence.phases_deg.values()))


def _replaced_checks(run: Run, sequence: PhaseStudySequence) -> list[Check]:
    """Each earlier attempt is held against its own reading at 0°."""
    errors_deg, numbers, at_zero = [], [], None
    for reading in run.replaced("vna"):
        ratio, set_deg = reading.arrays["ratio"][0], sequence.phases_deg[reading.key.tuning]
        if set_deg == 0:
            at_zero = ratio
        elif at_zero:
            errors_deg.append(np.angle(ratio / at_zero, deg=True) - set_deg)
            numbers.append(reading.id)
    if not numbers:
        return []
    note = (
        f"That is in readings {numbers[0]} to {numbers[-1]}, which were taken again; "
        "`labtem set-aside` takes them out, with a reason."
    )
    error_deg = wrap_deg(np.array(errors_deg))
    return [vna_check("replaced readings", error_deg, sequence.phase_tolerance, note)]


def _over_thermal_db(reading: Reading) -> float:
    """Over kTB, behind the attenuator."""
    settings = reading.settings
    thermal_dbm = _THERMAL_DBM_HZ + 10 * np.log10(settings["rbw_hz"]) + settings["attenuation_db"]
    return float(reading.arrays["level_dbm"].max() - thermal_dbm)
