"""A night's readings, against the reference that stood when it began."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.actions.spectrum import port_levels
from labtem.config.bench import Bench
from labtem.procedures.result import Columns, Result
from labtem.procedures.self_check import certificate
from labtem.procedures.self_check.control import Night, Reference, judge_night
from labtem.procedures.self_check.facts import NightOptions, NightReference
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.procedures.self_check.verdict import judge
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
    night, positions = _night(run, sequence, bench), list(sequence.poses(bench))
    finding = judge_night(
        night,
        reference,
        sequence.criteria,
        ewma_db=stored.ewma_db,
        certified_db=certificate.deviation_db(night.level_dbm, positions, sequence, bench.cell),
        baseline=bool(baseline),
    )
    overloaded = any(reading.settings["overloaded"] for reading in run.readings("scan"))
    return SelfCheckResult(
        frequency_hz=sequence.listed_hz,
        positions=positions,
        level_dbm=night.level_dbm.tolist(),
        floor_dbm=night.floor_dbm.tolist(),
        reflection=night.reflection,
        repeat_db=night.repeat_db,
        deviation_db=finding.deviation_db,
        cause=finding.cause,
        baseline=baseline.model_dump() if baseline else None,
        ewma_db=finding.ewma_db,
        judgement=judge(finding, night, reference, sequence.criteria, baseline, overloaded),
    )


def _night(run: Run, sequence: SelfCheckSequence, bench: Bench) -> Night:
    path, lines_hz = bench.path("a", "analyser"), sequence.listed_hz

    def levels_dbm(stage: str) -> Array:
        """(positions, lines)."""
        found = {}
        for reading in run.readings(stage):
            (line_hz,), (level_dbm,) = port_levels(reading, path)
            found[reading.key.position, line_hz] = level_dbm
        positions = sorted({position for position, _ in found})
        return np.array([[found[position, f] for f in lines_hz] for position in positions])

    floors = {
        r.settings["spot_hz"]: np.median(r.arrays["level_dbm"]) for r in run.readings("floor")
    }
    gain_db, _ = path.response(lines_hz)
    night = Night(levels_dbm("scan"), np.array([floors[f] for f in lines_hz]) - gain_db)
    change_db = (levels_dbm("repeat")[0] - night.level_dbm[0])[night.clear[0]]
    reflections = [abs(reading.arrays["ratio"][0]) for reading in run.readings("reflection")]
    return replace(
        night,
        reflection=float(max(reflections)) if reflections else None,
        repeat_db=float(np.median(change_db)) if len(change_db) else 0.0,
    )
