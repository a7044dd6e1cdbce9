"""The nightly self-check against a reference radiator (TN 1319, sections 6.2 and 8)."""

import hashlib
from functools import cached_property

import numpy as np

from labtem.actions.drive import drive
from labtem.actions.ratio import vna_spot
from labtem.actions.spectrum import Spectrum, port_levels, spot_sweep
from labtem.analysis.emission import analyse_emission
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import get_scheme
from labtem.analysis.verdict import Verdict
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.self_check import report
from labtem.procedures.self_check.control import CAUSES, Criteria, Night, Reference, judge_night
from labtem.procedures.self_check.facts import (
    NightOptions,
    NightReference,
)
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import Pose, motor_poses
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import Array, hertz

_REFLECTION_DRIVE_DBM = -10.0
_REFLECTION_POINTS = 5
_FLOOR_RBWS = 11.5


class SelfCheck(Procedure[SelfCheckSequence, UntypedResult]):
    title = "Self-check"
    model = SelfCheckSequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/reference-radiator.toml"

    @cached_property
    def poses(self) -> dict[int, Pose]:
        poses = motor_poses(get_scheme(self.sequence.scheme).rotations, self.bench.motors)
        return poses or {1: Pose()}

    @property
    def criteria(self) -> Criteria:
        given = self.sequence.tolerances
        return Criteria(
            given.level, given.floor, given.repeat, given.reflection, self.sequence.chart_nights
        )

    @property
    def series(self) -> str:
        """Names all that must be the same for two nights to compare."""
        s, receiver = self.sequence, self.sequence.receiver
        same = (
            s.eut.name, s.eut.serial, s.listed_hz.tolist(), s.scheme, list(self.poses), s.drive,
            receiver.rbw, receiver.detector, receiver.attenuation, receiver.sweeps,
        )  # fmt: skip
        return hashlib.sha256(repr(same).encode()).hexdigest()[:12]

    def plan(self, preflight: Preflight) -> list[Step]:
        sequence, path = self.sequence, self.bench.path("a", "analyser")
        lines, poses = sequence.listed_hz.tolist(), self.poses
        path.response(sequence.listed_hz)
        room_hz = np.diff(lines).min(initial=np.inf) / 2
        self._certified_db(np.zeros((len(poses), len(lines))))

        def reading(stage: str, position: int, frequency_hz: float) -> Step:
            tuned, sweep = (
                frequency_hz,
                spot_sweep(preflight, sequence.receiver, frequency_hz, sequence.search),
            )
            if room_hz < sequence.search + 2 * sweep.rbw_hz:
                raise InputError(
                    "the lines are too close to read the floor between them; narrow "
                    "`search` or the RBW"
                )
            if stage == "floor":
                # Beside the line, and clear of the filter's skirts.
                tuned += min(sequence.search + _FLOOR_RBWS * sweep.rbw_hz, room_hz)
                sweep = spot_sweep(preflight, sequence.receiver, tuned, sequence.search)
            drives = drive(preflight, tuned, None if stage == "floor" else sequence.drive)
            action = Spectrum(sweep, path, frequency_hz, drives)
            return Step(
                Key(stage, position, "a", action.tuning, sweep.detector), action, poses[position]
            )

        first = next(iter(poses))
        steps = [reading("scan", position, f) for position in poses for f in lines]
        steps += [reading(stage, first, f) for stage in ("repeat", "floor") for f in lines]
        if reflection := self.bench.find_path("reflection", "vna"):
            level = min(_REFLECTION_DRIVE_DBM, self.bench.roles["vna"].max_level)
            for f in lines[:: -(-len(lines) // _REFLECTION_POINTS)]:
                action = vna_spot(preflight, reflection, f, sequence.receiver.if_bandwidth, level)
                steps.append(
                    Step(Key("reflection", first, "a", action.tuning), action, poses[first])
                )
        return steps

    def _certified_db(self, level_dbm: Array) -> Array | None:
        """The deviation from the certificate, as (positions, lines) with NaN where it is silent."""
        if not (certificate := self.sequence.certificate):
            return None
        lines, positions, cell = self.sequence.listed_hz, list(self.poses), self.bench.cell
        if certificate.is_power:
            if len(positions) < len(get_scheme(self.sequence.scheme)):
                raise InputError(
                    "a certificate of radiated power needs motors that reach every position"
                )
            scale = cell.e0_scale(lines)
            found = analyse_emission(
                Readings(lines, level_dbm.T), self.sequence.scheme, cell.e0_vector, e0_scale=scale
            )
            level_dbm = np.tile(found.radiated_power_dbm, (len(positions), 1))
        deviation = np.full(level_dbm.shape, np.nan)
        for frequency, position, level in zip(
            certificate.frequency_hz, certificate.position, certificate.level_dbm, strict=True
        ):
            line = np.isclose(lines, frequency, rtol=1e-6)
            if position in positions:
                row = positions.index(position)
                deviation[row, line] = level_dbm[row, line] - level
        if (missing := np.isnan(deviation).all(axis=0)).any():
            raise InputError(
                f"the certificate has no value at {hertz(lines[missing][0])} for the "
                f"positions {positions}"
            )
        return deviation

    def night(self, run: Run) -> Night:
        path, lines = self.bench.path("a", "analyser"), self.sequence.listed_hz

        def levels(stage: str) -> Array:
            found = {
                (r.key.position, r.settings["spot_hz"]): port_levels(r, path)[1][0]
                for r in run.readings(stage)
            }
            positions = sorted({position for position, _ in found})
            return np.array([[found[position, f] for f in lines] for position in positions])

        floor = {
            r.settings["spot_hz"]: np.median(r.arrays["level_dbm"]) for r in run.readings("floor")
        }
        reflections = [abs(r.arrays["ratio"][0]) for r in run.readings("reflection")]
        night = Night(levels("scan"), np.array([floor[f] for f in lines]) - path.response(lines)[0])
        change = (levels("repeat")[0] - night.level_dbm[0])[night.clear[0]]
        repeat_db = float(np.median(change)) if len(change) else 0.0
        return Night(
            night.level_dbm,
            night.floor_dbm,
            float(max(reflections)) if reflections else None,
            repeat_db,
        )

    def analyse(self, run: Run) -> UntypedResult:
        """The run holds the reference that stood when it began, so it needs no history."""
        given = run.recall(NightReference).self_check
        assert given
        members = tuple(map(Night.from_data, given.members))
        reference = Reference(members, given.baselines, given.in_baseline)
        night, who = self.night(run), run.recall(NightOptions).baseline
        baseline = who.model_dump() if who else None
        finding = judge_night(
            night, reference, self.criteria, ewma_db=given.ewma_db,
            certified_db=self._certified_db(night.level_dbm), baseline=bool(baseline),
        )  # fmt: skip
        checks = [vars(check) | {"passed": check.passed} for check in finding.checks]
        data = {
            "frequency_hz": self.sequence.listed_hz,
            "positions": list(self.poses),
            **night.to_data(),
            "deviation_db": finding.deviation_db,
            "checks": checks,
            "cause": finding.cause,
            "baseline": baseline,
            "ewma_db": finding.ewma_db,
        }
        result = UntypedResult("self-check", data, finding.verdict, detail=self.criteria)
        result.tabulated = ("frequency_hz", "floor_dbm", "level_dbm", "deviation_db")
        if finding.cause:
            failed = ", ".join(check.name for check in finding.checks if not check.passed)
            result.reasons = [f"Most likely {CAUSES[finding.cause]}.", f"Out of limits: {failed}."]
            result.reasons += ["This night was not taken as a baseline."] * bool(baseline)
        elif baseline:
            joined = reference.joined_by(night, self.criteria)
            how = (
                f"Added to the reference, as night {reference.baselines + 1}"
                if joined
                else "A new reference starts"
            )
            result.reasons = [f"{how}; by {baseline['by']}, because: {baseline['reason']}."]
        elif finding.verdict is Verdict.PASS:
            short = self.criteria.chart_nights - len(reference.members)
            result.reasons = ["The bench agrees with its reference."]
            result.reasons += [f"Control charts start once {short} more nights have passed."] * (
                short > 0
            )
        else:
            result.reasons = [
                "There is no reference for this bench and these lines; run once with --baseline."
            ]
        if any(r.settings["overloaded"] for r in run.readings("scan")):
            result.verdict, result.reasons = Verdict.INCONCLUSIVE, ["The analyser was overloaded."]
        return result

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
