"""The emission test: an ambient scan, every position, final readings, and the first one again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from labtem.actions.drive import drive
from labtem.actions.final_reading import FinalReading
from labtem.actions.line_phase import LinePhase, line_phase
from labtem.actions.ratio import Ratio, vna_spot
from labtem.actions.spectrum import Spectrum, band_sweeps, settling_s, spot_sweep
from labtem.analysis.field_factor import field_direction
from labtem.analysis.limits import DETECTORS, Limit
from labtem.analysis.schemes import abilities
from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.config.sequence import Receiver
from labtem.errors import InputError
from labtem.procedures.emission import route
from labtem.procedures.emission.conditions import limited
from labtem.procedures.emission.field import SiteField, check_field_choice
from labtem.procedures.emission.finals import Suspect, suspects
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.paths import paths_for
from labtem.procedures.emission.riding.heard import PHASE_STAGES, heard_in
from labtem.procedures.emission.riding.plan import antenna_instruction, antenna_paths
from labtem.procedures.emission.seen import Seen
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.emission.stages import stored_stages
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.store.run import Run
from labtem.units import Array, rounded_hz

AnyReading = Spectrum | Ratio | FinalReading | LinePhase
ByChannel = Mapping[str, Sequence[AnyReading]]


class Method:
    levels: type[Levels] = SiteField

    def __init__(self, sequence: EmissionSequence, bench: Bench, preflight: Preflight) -> None:
        self._sequence, self._bench, self._preflight = sequence, bench, preflight
        self._paths = paths_for(sequence, bench)
        self._antenna_paths: dict[str, SignalPath] = {}
        if sequence.rides:
            self._antenna_paths = antenna_paths(sequence, bench, tuple(self._paths))

    def plan(self) -> list[Step]:
        self._check()
        return self._planned(self._poses())

    def _poses(self) -> Mapping[int, Pose | None]:
        plan = route.placements(self._sequence.the_scheme, self._bench)
        self._preflight.information += route.remarks(plan)
        return plan.poses

    def _poses_as_begun(self, run: Run, steps: list[Step]) -> dict[int, Pose] | None:
        return route.as_begun(run, steps, self._sequence.the_scheme, self._bench)

    def _planned(self, poses: Mapping[int, Pose | None]) -> list[Step]:
        sequence = self._sequence
        scan, steps = self._scan(sequence.drive), []
        if sequence.scans_ambient:
            steps += self._steps("ambient", {1: None}, self._scan(drive_dbm=None))
        visits = [("scan", position) for position in poses]
        if sequence.repeats_first:
            visits.append(("repeat", 1))
        phases = self._phases()
        for stage, position in visits:
            steps += self._steps(stage, {position: poses[position]}, scan)
            steps += self._steps(PHASE_STAGES[stage], {position: poses[position]}, phases)
        return steps

    def measure(self, runner: Runner, steps: list[Step]) -> None:
        if poses := self._poses_as_begun(runner.run, steps):
            steps = self._planned(poses)
        prescan = [step for step in steps if step.key.stage not in route.CLOSING_STAGES]
        repeat = [step for step in steps if step.key.stage in route.CLOSING_STAGES]
        runner.take(prescan)
        if self._sequence.final:
            names = ("scan", "ambient", "earlier")
            stages = stored_stages(runner.run, self._sequence, self._bench, names)
            seen = Seen(self.levels(stages, self._sequence, self._bench))
            peaks = suspects(seen)
            finals = [
                self._steps("final", {position: step.pose}, self._finals(seen, peaks, position))
                for position, step in route.way_back(steps).items()
            ]
            runner.take([step for own in finals for step in own])
        runner.take(self._repeat_out_of_null(runner.run, prescan) + repeat)

    def _repeat_out_of_null(self, run: Run, prescan: list[Step]) -> list[Step]:
        """Where position 1 shows no line, another has to tell whether the reference has moved."""
        positions = range(1, len(self._sequence.the_scheme) + 1)
        heard = heard_in(run, PHASE_STAGES["scan"], self._bench, positions, tuple(self._paths))
        if not heard or (position := heard.position_to_repeat) == 1:
            return []
        pose = route.way_back(prescan)[position].pose
        return self._steps(PHASE_STAGES["repeat"], {position: pose}, self._phases())

    def _steps(
        self, stage: str, poses: Mapping[int, Pose | None], actions: ByChannel
    ) -> list[Step]:
        setup = {}
        if self._sequence.scans_ambient and self._sequence.drive is None:
            setup = {"eut": f"Switch the EUT {'off' if stage == 'ambient' else 'on'}."}
        if path := next(iter(self._antenna_paths.values()), None):
            setup = {"antenna": antenna_instruction(self._sequence, path)} | setup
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

    def _phases(self) -> ByChannel:
        receiver, listed_hz = self._sequence.receiver, self._sequence.listed_hz.tolist()
        return {
            channel: [
                line_phase(self._preflight, receiver, self._paths[channel], path, frequency_hz)
                for frequency_hz in listed_hz
            ]
            for channel, path in self._antenna_paths.items()
        }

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

    def _finals(self, seen: Seen, peaks: list[Suspect], position: int) -> ByChannel:
        return {
            channel: [self._final(seen, peak, position - 1, index, path) for peak in peaks]
            for index, (channel, path) in enumerate(self._paths.items())
        }

    def _final(
        self, seen: Seen, peak: Suspect, position: int, channel: int, path: SignalPath
    ) -> FinalReading:
        """`position` and `channel` count from 0."""
        final, prescan = self._sequence.final, self._sequence.receiver
        assert final
        frequency_hz, rbw_hz = seen.found.frequency_hz, float(seen.found.scan.rbw_hz[peak.row])
        receiver, row = self._final_receiver("peak", rbw_hz), seen.rows_of_line(peak.row)[position]
        spot = self._spot(path, receiver, float(frequency_hz[row]), self._sequence.drive)
        expected_dbm = search = None
        if seen.shows_line(row)[position, channel]:
            gain_db = path.response(frequency_hz[[row]])[0][0]
            expected_dbm = float(seen.level_dbm[row, position, channel] + gain_db)
            low_hz, high_hz = seen.room_to_drift_hz(peak.row)
            if high_hz - low_hz > rbw_hz:
                search = band_sweeps(self._preflight, receiver, low_hz, high_hz, rbw_hz)[0]
                search = replace(search, time_s=settling_s(search))
        return FinalReading(
            replace(spot, spot_hz=float(frequency_hz[peak.row])),
            peak.detectors,
            expected_dbm,
            search,
            listen_s=max(final.listen, (prescan.dwell or 0) * prescan.sweeps),
        )

    def _spot(
        self, path: SignalPath, receiver: Receiver, frequency_hz: float, drive_dbm: float | None
    ) -> Spectrum:
        sweep = spot_sweep(self._preflight, receiver, frequency_hz)
        return Spectrum(sweep, path, frequency_hz, drive(self._preflight, frequency_hz, drive_dbm))

    def _final_receiver(self, detector: str, rbw_hz: float | None = None) -> Receiver:
        final, prescan = self._sequence.final, self._sequence.receiver
        assert final
        changes = {
            "detector": detector,
            "dwell": final.dwell,
            "sweeps": 1,
            "rbw": rbw_hz or prescan.rbw,
        }
        return prescan.model_copy(update=changes)

    def _check(self) -> None:
        """Whatever would stop the analysis must stop the run before it starts."""
        sequence, cell = self._sequence, self._bench.cell
        band_edges_hz = [edge for start, stop, _ in sequence.swept for edge in (start, stop)]
        ends_hz = np.unique([*sequence.listed_hz, *band_edges_hz])
        if not len(ends_hz):
            raise InputError("the sequence has nothing to measure; give `frequencies` or [[bands]]")
        for path in self._paths.values():
            path.response(ends_hz)
        self._check_field(ends_hz)
        within_bands_hz = [np.geomspace(start, stop, 500) for start, stop, _ in sequence.swept]
        sampled_hz = np.unique(np.concatenate([ends_hz, *within_bands_hz]))
        shown_hz = np.where(
            np.isin(sampled_hz, ends_hz), sampled_hz, rounded_hz(sampled_hz, np.inf)
        )
        self._preflight.cautions += cell.warnings(sampled_hz, shown_hz)
        if sequence.limit:
            self._check_detectors(sequence.limit.limit, sampled_hz)
            if (cell.outside_band(sampled_hz) & limited(sequence.limit.limit, sampled_hz)).any():
                self._preflight.cautions.append("What lies outside the cell's band gives no pass.")

    def _check_field(self, ends_hz: Array) -> None:
        sequence, cell, channels = self._sequence, self._bench.cell, tuple(self._paths)
        cell.e0_size(ends_hz)
        if cell.transitions_at(ends_hz) and len(channels) < 2:
            raise InputError(
                "correcting the transitions needs both ports; take cell.transitions out of the "
                "bench file, or give both ports a path and use tem-6 or tem-3"
            )
        direction, _ = field_direction(cell.e0_vector)
        able = abilities(sequence.the_scheme, sequence.phase, direction, channels)
        check_field_choice(sequence, able.moments, able.pattern)
        self._preflight.information.append(f"These positions determine {able}.")

    def _check_detectors(self, limit: Limit, frequency_hz: Array) -> None:
        sequence, final = self._sequence, self._sequence.final
        lines = limit.lines(frequency_hz, sequence.site.distance)
        if not lines:
            raise InputError(f"no frequency of the sequence lies within {limit.name}")
        for line in lines:
            detector = sequence.receiver.detector
            if final and line.detector != "peak":
                detector = final.detector or line.detector
                first_hz = frequency_hz[line.rows[0]]
                spot_sweep(self._preflight, self._final_receiver(detector), first_hz)
            if DETECTORS.index(detector) < DETECTORS.index(line.detector) and not sequence.vna_only:
                raise InputError(
                    f"the {detector} detector can read under the limit's {line.detector}"
                )
        if final:
            self._preflight.information.append(
                f"Up to {final.peaks} peaks get final readings, which the time leaves out."
            )
        elif not sequence.vna_only:
            self._preflight.information.append(
                "This sequence takes no final readings, so whatever the "
                f"{sequence.receiver.detector} detector reads over the limit fails; see [final]."
            )


def _detector(action: AnyReading) -> str:
    if isinstance(action, FinalReading):
        return "+".join(action.detectors)
    return action.sweep.detector if isinstance(action, Spectrum) else ""
