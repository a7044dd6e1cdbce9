"""Is the field uniform and TEM, by the criteria of IEC 61000-4-20, and as strong as e0 says?"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from labtem.actions.field_checks import field_checks
from labtem.actions.probe import field_achieved, sound_replaced, way_out
from labtem.actions.transmitter import Transmitter
from labtem.analysis.verdict import Check, CheckOutcome, Judgement
from labtem.config.bench import Bench
from labtem.procedures.field_verification.grid import Grid
from labtem.procedures.field_verification.sequence import Criteria, FieldVerificationSequence
from labtem.procedures.field_verification.uniformity import uniformity
from labtem.store.reading import Key, Reading
from labtem.store.run import Run
from labtem.units import Array, hertz, to_db, where


@dataclass(frozen=True, eq=False)
class Quality:
    """One value a frequency. NaN is left to the check of the probe's readings."""

    deviation_db: Array
    secondary_db: Array
    over_e0_db: Array

    def or_worse(self, other: "Quality") -> "Quality":
        further = np.abs(other.over_e0_db) > np.abs(self.over_e0_db)
        return Quality(
            np.fmax(self.deviation_db, other.deviation_db),
            np.fmax(self.secondary_db, other.secondary_db),
            np.where(further, other.over_e0_db, self.over_e0_db),
        )

    def misses(self, criteria: Criteria) -> Array:
        return (self.deviation_db >= criteria.deviation) | (self.secondary_db > criteria.secondary)


def judge(run: Run, sequence: FieldVerificationSequence, bench: Bench) -> Judgement:
    frequency_hz, readings = sequence.listed_hz, list(run.readings("grid"))
    bench_e0 = np.array([Transmitter(bench, one_hz).factor.e0 for one_hz in frequency_hz])

    def quality(grid: Grid) -> Quality:
        share = sequence.criteria.share_of_points
        found, e0 = uniformity(grid.by_forward, share), uniformity(grid.by_net, share).mean
        return Quality(found.deviation_db, found.secondary_db, to_db(e0 / bench_e0))

    grid = Grid.of(readings, sequence, bench)
    standing = worst = quality(grid)
    checks = quality_checks(standing, sequence)
    for earlier in _earlier_takes(sound_replaced(run, "grid", bench)):
        worst = worst.or_worse(quality(grid.with_readings(earlier, sequence, bench)))
        checks = [
            _spoilt(check, again, earlier)
            for check, again in zip(checks, quality_checks(worst, sequence), strict=True)
        ]

    checks.append(probe_check(grid.by_forward, frequency_hz))
    asked = [(reading, sequence.field) for reading in readings]
    checks.append(field_achieved(asked, bench, sequence.field_tolerance))
    checks += field_checks(readings, bench)
    relaxed = worst.misses(sequence.criteria).sum()
    claim = f"The field is uniform and TEM; {relaxed} frequencies needed the relaxed criteria."
    area = sequence.area
    scope = (
        f"Judged over {area.width:g} m by {area.height:g} m, at {len(sequence.grid_m)} points and "
        f"{where(frequency_hz, np.full(len(frequency_hz), True))}."
    )
    return Judgement(checks, claim, scope=[scope])


def _earlier_takes(replaced: list[Reading]) -> list[list[Reading]]:
    """Each earlier take at one point, and then the first takes at all points together."""
    times_taken: Counter[Key] = Counter()
    takes: dict[tuple[int, int], list[Reading]] = defaultdict(list)
    for reading in replaced:
        takes[reading.key.position, times_taken[reading.key]].append(reading)
        times_taken[reading.key] += 1
    firsts = [reading for (_, take), some in takes.items() if take == 0 for reading in some]
    return [*takes.values(), firsts] if firsts else []


def _spoilt(check: Check, with_earlier: Check, earlier: list[Reading]) -> Check:
    if check.outcome is CheckOutcome.FAILED or with_earlier.outcome is not CheckOutcome.FAILED:
        return check
    return replace(with_earlier, detail=f"{with_earlier.detail} {way_out(r.id for r in earlier)}")


def quality_checks(found: Quality, sequence: FieldVerificationSequence) -> list[Check]:
    criteria, frequency_hz = sequence.criteria, sequence.listed_hz
    missed = found.misses(criteria)
    far_from_uniform = found.deviation_db > criteria.relaxed_deviation
    far_from_tem = found.secondary_db > criteria.relaxed_secondary
    missed_even_relaxed = missed & (far_from_uniform | far_from_tem)
    allowed = sequence.relaxed_frequencies
    missed &= ~sequence.is_added  # they crowd at the bumps, so they would skew the share

    relaxed = "The relaxed criteria are met at every frequency."
    if missed_even_relaxed.any():
        relaxed = (
            f"Even the relaxed criteria are missed at {where(frequency_hz, missed_even_relaxed)}."
        )
    strict = f"The criteria are missed at {where(frequency_hz, missed) or 'no frequency'}"
    checks = [
        Check.at_most("relaxed criteria", missed_even_relaxed.sum(), 0, relaxed),
        Check.at_most("criteria", missed.sum(), allowed, f"{strict}; {allowed} may be."),
        _e0_check(found.over_e0_db, frequency_hz, sequence.e0_tolerance),
    ]
    if not np.isnan([found.deviation_db, found.secondary_db, found.over_e0_db]).any():
        return checks
    undecided = "Some readings are no numbers, so the field cannot be judged."
    return [
        check if check.outcome is CheckOutcome.FAILED else Check.not_made(check.name, undecided)
        for check in checks
    ]


def _e0_check(over_e0_db: Array, frequency_hz: Array, tolerance_db: float) -> Check:
    sizes_db = np.nan_to_num(np.abs(over_e0_db))
    worst = int(sizes_db.argmax())
    detail = (
        f"The measured e0 is {over_e0_db[worst]:+.2f} dB from the bench's at worst, at "
        f"{hertz(frequency_hz[worst])}; e0_tolerance is {tolerance_db:g} dB."
    )
    if sizes_db[worst] <= tolerance_db:
        return Check.passed("e0", detail)
    return Check.failed(
        "e0", f"{detail} Check the bench's e0, the coupler and the probe's factors."
    )


def probe_check(field: Array, frequency_hz: Array) -> Check:
    """`field` is (frequencies, points, axes), with the primary component along y."""
    usable_points = np.isfinite(field).all(axis=2) & (field[..., 1] > 0)
    unusable = np.asarray(~usable_points.all(axis=1))
    if unusable.any():
        detail = f"The probe gave zero or no number at {where(frequency_hz, unusable)}."
        return Check.not_made("probe", detail)
    if silent := [axis for index, axis in enumerate("xyz") if not field[..., index].any()]:
        detail = (
            f"The probe read exactly zero everywhere on {' and '.join(silent)}. A dead axis would "
            "hide a secondary field; check the probe, or verify in a stronger field."
        )
        return Check.not_made("probe", detail)
    return Check.passed("probe", "The probe answered on all three axes.")
