"""The emission test: an ambient scan, every position, final readings, and the first one again."""

import numpy as np

from labtem.actions.drive import drive
from labtem.actions.ratio import Ratio, vna_spot
from labtem.actions.spectrum import Spectrum, band_sweeps, spot_sweep
from labtem.analysis.field_factor import field_direction
from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import STAGES, Stage, positions_in
from labtem.analysis.schemes import HYBRID, abilities
from labtem.config.paths import SignalPath
from labtem.config.sequence import Receiver
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.emission import report
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.field import SiteField, check_field_choice
from labtem.procedures.emission.finals import suspects
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.emission.stages import gather
from labtem.report.model import Section
from labtem.runner.positioning import Pose, plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import Array, hertz, to_db

_PHASE_MOVED_DEG = 3.0
_LEVEL_MOVED_DB = 0.5
Actions = dict[str, list[Spectrum] | list[Ratio]]


class Emission(Procedure[EmissionSequence, EmissionResult]):
    title = "Radiated emission"
    model = EmissionSequence
    analyses_partial_runs = True

    @classmethod
    def default_bench(cls, sequence: EmissionSequence) -> str:
        return "benches/tem.toml" if sequence.the_scheme.channels == HYBRID else cls.simulated_bench

    @property
    def paths(self) -> dict[str, SignalPath]:
        """With no hybrid, the two ports themselves serve a two-port scheme."""
        receiver = "vna" if self.sequence.phase else "analyser"
        channels = self.sequence.the_scheme.channels
        if channels == HYBRID and self.bench.cell.kind != "tem":
            raise InputError(f"{self.sequence.the_scheme.name} needs a two-port cell; try gtem-12")
        if (
            channels == HYBRID
            and not self.bench.find_path("sum", receiver)
            and self.bench.find_path("b", receiver)
        ):
            channels = ("a", "b")
        return {channel: self.bench.path(channel, receiver) for channel in channels}

    @property
    def _has_ambient(self) -> bool:
        sequence = self.sequence
        return (
            bool(sequence.limit and not sequence.phase)
            if sequence.ambient is None
            else sequence.ambient
        )

    def plan(self, preflight: Preflight) -> list[Step]:
        sequence, paths = self.sequence, self.paths
        frequency = np.unique(
            [*sequence.listed_hz, *(f for band in sequence.swept for f in band[:2])]
        )
        if not len(frequency):
            raise InputError("the sequence has nothing to measure; give `frequencies` or [[bands]]")
        self._check(preflight, frequency)
        poses = plan_poses(sequence.the_scheme.rotations, self.bench.motors)
        actions = {
            channel: self._actions(preflight, path, sequence.drive)
            for channel, path in paths.items()
        }
        steps = []
        if self._has_ambient:
            quiet = {
                channel: self._actions(preflight, path, None) for channel, path in paths.items()
            }
            steps += self._steps("ambient", {1: None}, quiet)
        steps += self._steps("scan", poses, actions)
        if sequence.repeat_first or (sequence.limit and sequence.repeat_first is None):
            steps += self._steps("repeat", {1: poses[1]}, actions)
        return steps

    def _check(self, preflight: Preflight, frequency_hz: Array) -> None:
        """Whatever would stop the analysis must stop the run before it starts."""
        sequence, cell, channels = self.sequence, self.bench.cell, tuple(self.paths)
        cell.e0_size(frequency_hz)
        for path in self.paths.values():
            path.response(frequency_hz)
        if cell.transitions_at(frequency_hz) and len(channels) < 2:
            raise InputError("correcting the transitions needs both ports; use tem-6 or tem-3")
        direction = field_direction(cell.e0_vector)[0]
        able = abilities(sequence.the_scheme, sequence.phase, direction, channels)
        check_field_choice(sequence, able.moments, able.pattern)
        preflight.information.append(f"These positions determine {able}.")
        every = np.concatenate(
            [frequency_hz, *(np.geomspace(a, b, 500) for a, b, _ in sequence.swept)]
        )
        preflight.cautions += cell.warnings(np.unique(every))
        if sequence.limit:
            level, wanted = sequence.limit.limit.at(every, sequence.the_site.distance_m)
            if np.isnan(level).all():
                raise InputError(
                    f"no frequency of the sequence lies within {sequence.limit.limit.name}"
                )
            for index in np.unique(wanted[~np.isnan(level)]):
                detector = (
                    self._final_receiver(index).detector
                    if sequence.final
                    else sequence.receiver.detector
                )
                if DETECTORS.index(detector) < index and not sequence.phase:
                    raise InputError(
                        f"the {detector} detector can read under the limit's {DETECTORS[index]}"
                    )
                if sequence.final:
                    spot_sweep(preflight, self._final_receiver(index), frequency_hz[0])

    def _actions(
        self, preflight: Preflight, path: SignalPath, drive_dbm: float | None
    ) -> list[Spectrum] | list[Ratio]:
        receiver, listed = self.sequence.receiver, self.sequence.listed_hz.tolist()
        if self.sequence.phase and drive_dbm is not None:
            return [vna_spot(preflight, path, f, receiver.if_bandwidth, drive_dbm) for f in listed]
        spots = [
            Spectrum(spot_sweep(preflight, receiver, f), path, f, drive(preflight, f, drive_dbm))
            for f in listed
        ]
        bands = [s for band in self.sequence.swept for s in band_sweeps(preflight, receiver, *band)]
        return spots + [Spectrum(sweep, path) for sweep in bands]

    def _steps(
        self, stage: str, poses: dict[int, Pose] | dict[int, None], actions: Actions
    ) -> list[Step]:
        setup = {}
        if self._has_ambient and self.sequence.drive is None:
            setup = {"eut": f"Switch the EUT {'off' if stage == 'ambient' else 'on'}."}
        return [
            Step(
                Key(stage, position, channel, action.tuning, getattr(action.sweep, "detector", "")),
                action,
                pose,
                setup,
            )
            for position, pose in poses.items()
            for channel, own in actions.items()
            for action in own
        ]

    def _final_receiver(self, limit_detector: int, rbw_hz: float | None = None) -> Receiver:
        final = self.sequence.final
        assert final
        changes = {
            "detector": final.detector or DETECTORS[limit_detector],
            "dwell": final.dwell,
            "sweeps": 1,
        }
        return self.sequence.receiver.model_copy(
            update=changes | ({"rbw": rbw_hz} if rbw_hz else {})
        )

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        first = [step for step in steps if step.key.stage != "repeat"]
        runner.take(first)
        if self.sequence.final:
            peaks = suspects(
                SiteField(self.stages(runner.run, "scan", "ambient"), self.sequence, self.bench)
            )
            actions: Actions = {
                channel: [
                    Spectrum(
                        spot_sweep(preflight, self._final_receiver(detector, rbw), f),
                        path,
                        f,
                        drive(preflight, f, self.sequence.drive),
                    )
                    for f, rbw, detector in (
                        (p.frequency_hz, p.rbw_hz, DETECTORS.index(p.detector)) for p in peaks
                    )
                ]
                for channel, path in self.paths.items()
            }
            # Going back through the positions starts where the EUT is and ends at the first.
            poses = {step.key.position: step.pose for step in reversed(first) if step.pose}
            runner.take(self._steps("final", poses, actions))
        runner.take(steps[len(first) :])

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        """Take a strong stored reading again, from the latest position that has one."""
        stored = {
            r.key: r.arrays["ratio"][0] for r in runner.run.readings("scan") if "ratio" in r.arrays
        }
        if not stored or all(runner.run.find(step.key) for step in steps):
            return None
        enough = max(map(abs, stored.values())) / 3
        step = [step for step in steps if abs(stored.get(step.key, 0)) >= enough][-1]
        key = step.key._replace(stage="reference-check", variant=str(runner.run.count()))
        change = (
            runner.read(Step(key, step.action, step.pose, step.setup)).arrays["ratio"][0]
            / stored[step.key]
        )
        phase_deg, level_db = np.angle(change, deg=True), to_db(change)
        if abs(phase_deg) > _PHASE_MOVED_DEG or abs(level_db) > _LEVEL_MOVED_DB:
            return (
                f"the phase reference has moved: position {key.position} at "
                f"{hertz(float(key.tuning))} "
                f"now reads {phase_deg:+.1f}° and {level_db:+.1f} dB from before"
            )
        return None

    def stages(self, run: Run, *names: str) -> dict[str, Stage]:
        scheme, channels = self.sequence.the_scheme, tuple(self.paths)
        found = {
            name: gather(run, name, self.bench, positions_in(name, scheme), channels)
            for name in names or STAGES
        }
        return {name: stage for name, stage in found.items() if stage}

    def analyse(self, run: Run) -> EmissionResult:
        stages, notes = self.stages(run), []
        if scan := stages.get("scan"):
            notes = [w for p in self.paths.values() for w in p.warnings(scan.readings.frequency_hz)]
        return analyse(stages, self.sequence, self.bench, live=True, notes=notes)

    def sections(self, result: EmissionResult) -> list[Section]:
        return report.sections(result)
