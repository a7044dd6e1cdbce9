"""The emission test: an ambient scan, every position, final readings, and the first one again."""

from collections.abc import Mapping, Sequence

import numpy as np

from labtem.actions.drive import drive
from labtem.actions.ratio import Ratio, vna_spot
from labtem.actions.spectrum import Spectrum, band_sweeps, spot_sweep
from labtem.analysis.field_factor import field_direction
from labtem.analysis.limits import DETECTORS, Limit
from labtem.analysis.schemes import abilities
from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.config.sequence import Receiver
from labtem.errors import InputError
from labtem.procedures.emission.field import SiteField, check_field_choice
from labtem.procedures.emission.finals import Suspect, suspects
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.emission.stages import stored_stages
from labtem.runner.positioning import Pose, plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.units import Array

ByChannel = Mapping[str, Sequence[Spectrum | Ratio]]


class Method:
    def __init__(self, sequence: EmissionSequence, bench: Bench, preflight: Preflight) -> None:
        self._sequence, self._bench, self._preflight = sequence, bench, preflight
        self._paths = paths_for(sequence, bench)

    def plan(self) -> list[Step]:
        sequence = self._sequence
        self._check()
        poses = plan_poses(sequence.the_scheme.rotations, self._bench.motors)
        scan, steps = self._scan(sequence.drive), []
        if sequence.scans_ambient:
            steps += self._steps("ambient", {1: None}, self._scan(drive_dbm=None))
        steps += self._steps("scan", poses, scan)
        if sequence.repeats_first:
            steps += self._steps("repeat", {1: poses[1]}, scan)
        return steps

    def measure(self, runner: Runner, steps: list[Step]) -> None:
        prescan = [step for step in steps if step.key.stage != "repeat"]
        repeat = [step for step in steps if step.key.stage == "repeat"]
        runner.take(prescan)
        if self._sequence.final:
            stages = stored_stages(runner.run, self._sequence, self._bench, ("scan", "ambient"))
            peaks = suspects(SiteField(stages, self._sequence, self._bench))
            # Going back through the positions starts where the EUT is and ends at the first.
            poses = {step.key.position: step.pose for step in reversed(prescan) if step.pose}
            runner.take(self._steps("final", poses, self._finals(peaks)))
        runner.take(repeat)

    def _steps(
        self, stage: str, poses: Mapping[int, Pose | None], actions: ByChannel
    ) -> list[Step]:
        setup = {}
        if self._sequence.scans_ambient and self._sequence.drive is None:
            setup = {"eut": f"Switch the EUT {'off' if stage == 'ambient' else 'on'}."}
        return [
            Step(
                Key(stage, position, channel, action.tuning, _detector(action)), action, pose, setup
            )
            for position, pose in poses.items()
            for channel, own in actions.items()
            for action in own
        ]

    def _scan(self, drive_dbm: float | None) -> ByChannel:
        return {channel: self._scan_of(path, drive_dbm) for channel, path in self._paths.items()}

    def _scan_of(self, path: SignalPath, drive_dbm: float | None) -> Sequence[Spectrum | Ratio]:
        sequence, preflight = self._sequence, self._preflight
        receiver, listed_hz = sequence.receiver, sequence.listed_hz.tolist()
        if sequence.phase and drive_dbm is not None:
            return [
                vna_spot(preflight, path, f, receiver.if_bandwidth, drive_dbm) for f in listed_hz
            ]
        spots = [self._spot(path, receiver, f, drive_dbm) for f in listed_hz]
        sweeps = [s for band in sequence.swept for s in band_sweeps(preflight, receiver, *band)]
        return spots + [Spectrum(sweep, path) for sweep in sweeps]

    def _finals(self, peaks: list[Suspect]) -> ByChannel:
        def final(path: SignalPath, peak: Suspect) -> Spectrum:
            receiver = self._final_receiver(peak.detector, peak.rbw_hz)
            return self._spot(path, receiver, peak.frequency_hz, self._sequence.drive)

        return {name: [final(path, peak) for peak in peaks] for name, path in self._paths.items()}

    def _spot(
        self, path: SignalPath, receiver: Receiver, frequency_hz: float, drive_dbm: float | None
    ) -> Spectrum:
        sweep = spot_sweep(self._preflight, receiver, frequency_hz)
        return Spectrum(sweep, path, frequency_hz, drive(self._preflight, frequency_hz, drive_dbm))

    def _final_receiver(self, limits_detector: str, rbw_hz: float | None = None) -> Receiver:
        final, prescan = self._sequence.final, self._sequence.receiver
        assert final
        changes = {
            "detector": final.detector or limits_detector,
            "dwell": final.dwell,
            "sweeps": 1,
            "rbw": rbw_hz or prescan.rbw,
        }
        return prescan.model_copy(update=changes)

    def _check(self) -> None:
        """Whatever would stop the analysis must stop the run before it starts."""
        sequence, cell, channels = self._sequence, self._bench.cell, tuple(self._paths)
        band_edges_hz = [edge for start, stop, _ in sequence.swept for edge in (start, stop)]
        ends_hz = np.unique([*sequence.listed_hz, *band_edges_hz])
        if not len(ends_hz):
            raise InputError("the sequence has nothing to measure; give `frequencies` or [[bands]]")
        cell.e0_size(ends_hz)
        for path in self._paths.values():
            path.response(ends_hz)
        if cell.transitions_at(ends_hz) and len(channels) < 2:
            raise InputError("correcting the transitions needs both ports; use tem-6 or tem-3")
        direction, _ = field_direction(cell.e0_vector)
        able = abilities(sequence.the_scheme, sequence.phase, direction, channels)
        check_field_choice(sequence, able.moments, able.pattern)
        self._preflight.information.append(f"These positions determine {able}.")
        within_bands_hz = [np.geomspace(start, stop, 500) for start, stop, _ in sequence.swept]
        sampled_hz = np.unique(np.concatenate([ends_hz, *within_bands_hz]))
        self._preflight.cautions += cell.warnings(sampled_hz)
        if sequence.limit:
            self._check_detectors(sequence.limit.limit, sampled_hz)

    def _check_detectors(self, limit: Limit, frequency_hz: Array) -> None:
        sequence = self._sequence
        level, wanted = limit.at(frequency_hz, sequence.the_site.distance_m)
        if np.isnan(level).all():
            raise InputError(f"no frequency of the sequence lies within {limit.name}")
        for rank in np.unique(wanted[~np.isnan(level)]):
            limits_detector = DETECTORS[rank]
            deciding = (
                self._final_receiver(limits_detector) if sequence.final else sequence.receiver
            )
            if DETECTORS.index(deciding.detector) < rank and not sequence.phase:
                raise InputError(
                    f"the {deciding.detector} detector can read under the limit's {limits_detector}"
                )
            if sequence.final:
                spot_sweep(self._preflight, deciding, frequency_hz[0])


def _detector(action: Spectrum | Ratio) -> str:
    return action.sweep.detector if isinstance(action, Spectrum) else ""
