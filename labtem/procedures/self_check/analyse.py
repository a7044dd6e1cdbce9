"""A night's readings, against the reference that stood when it began."""

from dataclasses import dataclass

import numpy as np

from labtem.actions.vna_calibration import needing_calibration
from labtem.config.bench import Bench
from labtem.config.review.keys import is_given
from labtem.procedures.result import Columns, Result
from labtem.procedures.self_check import certificate, verdict
from labtem.procedures.self_check.control import Finding, Night, Reference, judge_night
from labtem.procedures.self_check.facts import NightOptions, NightReference
from labtem.procedures.self_check.night import earlier_attempts, night_of, standing
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.store.run import Run
from labtem.units import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class SelfCheckResult(Result):
    frequency_hz: Array
    """The radiator's lines."""
    positions: list[int]
    level_dbm: list[list[float]]
    """At the cell's port, by position and then by line."""
    floor_dbm: list[float]
    """Beside each line."""
    reflection: float | None
    """The cell's largest, if the bench has a path for it."""
    reflection_read: float | None
    """The same before that path's corrections are taken out."""
    repeat_db: float
    """The change in the first position from start to end."""
    deviation_db: Array | None
    """From the reference, by position and line; NaN where not compared."""
    cause: str | None
    """Of a failure: a key of `control.CAUSES`."""
    baseline: dict[str, str] | None
    """`by` whom this night was made a baseline, and for what `reason`."""
    ewma_db: float | None
    """The drift chart's new value, if this night moved it."""

    def table(self) -> Columns:
        columns = {"frequency_hz": self.frequency_hz, "floor_dbm": np.array(self.floor_dbm)}
        for name, rows in (("level_dbm", self.level_dbm), ("deviation_db", self.deviation_db)):
            if rows is not None:
                for position, row in zip(self.positions, rows, strict=True):
                    columns[f"{name}_position_{position}"] = np.array(row)
        return columns


def analyse(run: Run, sequence: SelfCheckSequence, bench: Bench) -> SelfCheckResult:
    stored, baseline = run.recall(NightReference).self_check, run.recall(NightOptions).baseline
    assert stored
    members = tuple(map(Night.from_data, stored.members))
    reference = Reference(members, stored.baselines, stored.in_baseline)
    lines_hz, positions = sequence.listed_hz, list(sequence.poses(bench))

    def finding_of(night: Night) -> Finding:
        return judge_night(
            night,
            reference,
            sequence.criteria,
            ewma_db=stored.ewma_db,
            certified_db=certificate.deviation_db(night.level_dbm, positions, sequence, bench.cell),
            certifies_power=bool(sequence.certificate and sequence.certificate.is_power),
            baseline=bool(baseline),
        )

    readings = standing(run)
    calibration = needing_calibration(run.readings("reflection"))
    night = night_of(readings, lines_hz, bench)
    finding = finding_of(night)
    overloaded = [key.stage for key, one in readings.items() if one.settings.get("overloaded")]
    asked_for = is_given(sequence, "tolerances.reflection")
    checks = calibration.checks or verdict.reflection_checks(night, asked_for)
    for attempt in earlier_attempts(run):
        earlier = finding_of(night_of(readings | attempt, lines_hz, bench))
        checks.append(verdict.replaced_check(earlier, finding, [r.id for r in attempt.values()]))
    judgement = verdict.judge(finding, night, reference, sequence.criteria, baseline, overloaded)
    scope = verdict.not_covered(finding, night, positions, lines_hz)
    return SelfCheckResult(
        frequency_hz=lines_hz,
        positions=positions,
        level_dbm=night.level_dbm.tolist(),
        floor_dbm=night.floor_dbm.tolist(),
        reflection=night.port_reflection,
        reflection_read=night.reflection,
        repeat_db=night.repeat_db,
        deviation_db=finding.deviation_db,
        cause=None if overloaded else finding.cause,
        baseline=baseline.model_dump() if baseline else None,
        ewma_db=None if overloaded else finding.ewma_db,
        judgement=judgement.with_checks(checks, scope),
        warnings=calibration.warnings,
    )
