"""Radiated immunity: dwell at each frequency and position, and find the threshold of a failure."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.actions.transmitter import Transmitter
from labtem.procedures.base import Procedure
from labtem.procedures.immunity import report
from labtem.procedures.immunity.exposure import Exposure, Watch
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import from_db, hertz, to_db


class Immunity(Procedure[ImmunitySequence, UntypedResult]):
    title = "Radiated immunity"
    model = ImmunitySequence
    simulated_bench = "benches/tem-transmit.toml"

    def _exposure(self, preflight: Preflight, frequency_hz: float, below_db: float) -> Exposure:
        sequence, transmitter = self.sequence, Transmitter(self.bench, frequency_hz)
        target = transmitter.power_for(sequence.field)
        if table := sequence.forward_power:
            target = float(table.at(np.array([frequency_hz]))[0, 0] + to_db(sequence.field))
        am, watch = sequence.modulation, Watch(sequence.dwell, sequence.monitor)
        field = StandardField(transmitter, target - below_db, watch, bool(table), am.depth, am.rate)
        return Exposure(field.checked(preflight), sequence.monitor)

    def plan(self, preflight: Preflight) -> list[Step]:
        listed = self.sequence.listed_hz.tolist()
        poses = plan_poses(
            np.array([p.rotation() for p in self.sequence.positions]), self.bench.motors
        )
        actions = {f: self._exposure(preflight, f, 0) for f in listed}
        for f in listed:
            self._exposure(preflight, f, self.sequence.threshold.range)
        preflight.cautions += self.bench.cell.warnings(self.sequence.listed_hz)
        return [
            Step(Key("exposure", position, tuning=f"{f:.12g}", variant="0"), action, pose)
            for position, pose in poses.items()
            for f, action in actions.items()
        ]

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        runner.expect(steps)
        upset = False

        def upsets(step: Step) -> bool:
            """An EUT that stays upset would fail the next step too, so it is first reset."""
            nonlocal upset
            if upset and not self.sequence.monitor:
                key = step.key
                then = (
                    f"position {key.position}, {hertz(float(key.tuning))}, "
                    f"{float(key.variant):.1f} dB down"
                )
                step = replace(
                    step, setup={"reset": f"Bring the EUT back to normal. Next: {then}."}
                )
            upset = bool(runner.read(step).arrays["upset"][0])
            return upset

        for step in steps:
            if upsets(step) and self.sequence.threshold.range:
                self._search(preflight, step, upsets)

    def _search(self, preflight: Preflight, failed: Step, upsets: Callable[[Step], bool]) -> None:
        """Halve the range between a field that upsets the EUT and one that does not."""

        def trial(below_db: float) -> Step:
            key = failed.key._replace(variant=f"{below_db:.6g}")
            return replace(
                failed, key=key, action=self._exposure(preflight, float(key.tuning), below_db)
            )

        bad, good = 0.0, self.sequence.threshold.range
        if upsets(trial(good)):
            return
        while good - bad > self.sequence.threshold.resolution:
            middle = (good + bad) / 2
            bad, good = (middle, good) if upsets(trial(middle)) else (bad, middle)

    def analyse(self, run: Run) -> UntypedResult:
        sequence = self.sequence
        trials: dict[tuple[int, float], list[tuple[float, bool]]] = {}
        for reading in run.readings("exposure"):
            frequency = float(reading.arrays["frequency_hz"][0])
            transmitter = Transmitter(self.bench, frequency)
            forward, net = transmitter.settled(reading)
            field = transmitter.field_v_m(net)
            if table := sequence.forward_power:
                field = float(from_db(forward - table.at(np.array([frequency]))[0, 0]))
            trials.setdefault((reading.key.position, frequency), []).append(
                (field, bool(reading.arrays["upset"][0]))
            )
        rows = []
        for (position, frequency), tried in sorted(trials.items()):
            bad = min((field for field, upset in tried if upset), default=np.nan)
            good = max(
                (field for field, upset in tried if not upset and field < bad), default=np.nan
            )
            rows.append(
                (frequency, position, max(tried)[0], max(tried)[1], math.sqrt(bad * good), bad)
            )
        names = (
            "frequency_hz",
            "position",
            "field_v_m",
            "upset",
            "threshold_v_m",
            "lowest_upset_v_m",
        )
        data = {
            name: np.array(column)
            for name, column in zip(names, zip(*rows, strict=True), strict=True)
        }
        failures = []
        if data["upset"].any():
            worst = np.nanargmin(data["lowest_upset_v_m"])
            failures.append(
                f"The EUT was upset at {data['upset'].sum()} of {len(rows)} steps; by as little as "
                f"{data['lowest_upset_v_m'][worst]:.3g} V/m at "
                f"{hertz(data['frequency_hz'][worst])}, "
                f"position {data['position'][worst]}."
            )
        result = UntypedResult(
            "immunity", data, warnings=self.bench.cell.warnings(sequence.listed_hz), detail=sequence
        )
        return result.conclude(
            failures, f"The EUT withstood {sequence.field:g} V/m at all {len(rows)} steps."
        )

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
