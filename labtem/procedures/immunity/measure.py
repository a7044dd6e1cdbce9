"""The immunity test: dwell at each frequency and position, and find the threshold of an upset."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from labtem.actions.field_rules import SATURATION_FIELD_RATIO
from labtem.actions.levelling import StandardField
from labtem.actions.saturation import Saturation
from labtem.actions.source_steps import at_source
from labtem.config.bench import Bench
from labtem.errors import BenchFault, InputError
from labtem.procedures.immunity import record
from labtem.procedures.immunity.exposure import Exposure, FoundUpset, Watch
from labtem.procedures.immunity.lookouts import lookout_for
from labtem.procedures.immunity.own_function import MonitorLost
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.procedures.immunity.source import carrier_dbm, envelope_of, transmitter_at
from labtem.runner.operator import note_on_upset
from labtem.runner.positioning import Pose, plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.units import from_db, hertz, to_db

_WATCH = "Watch the EUT: RF comes on next. Press Enter as soon as it is upset."
_EUT_OFF = (
    "Switch the EUT off, and take it out of the {} if a field of {:.3g} V/m could harm it: the "
    "saturation check comes next."
)
_EUT_ON = "Switch the EUT on, in the {}, and let it start: the test comes next."


@dataclass(frozen=True)
class Trial:
    """One exposure, `below_db` under the sequence's field."""

    position: int
    pose: Pose
    frequency_hz: float
    below_db: float = 0.0

    def __str__(self) -> str:
        return f"position {self.position}, {hertz(self.frequency_hz)}, {self.below_db:.1f} dB down"


class Method:
    def __init__(self, sequence: ImmunitySequence, bench: Bench, preflight: Preflight) -> None:
        self._sequence, self._bench, self._preflight = sequence, bench, preflight
        self._lookout = lookout_for(sequence.monitor, preflight) if sequence.monitor else None
        self._saturation = self._saturation_steps()
        self._eut_needs_reset = False
        self._upset_keys: set[Key] = set()

    def plan(self) -> list[Step]:
        sequence, trials = self._sequence, self._trials()
        steps = [self._step(trial) for trial in trials]
        for trial in trials[: len(sequence.listed_hz)]:
            # Refuse now a generator that cannot go as low as a threshold search would.
            try:
                self._step(replace(trial, below_db=sequence.threshold.range))
            except InputError as error:
                raise InputError(
                    f"{error}. The search for a threshold would go that low; a smaller "
                    "threshold.range avoids it"
                ) from None
        if sequence.saturation_check and not (self._saturation or sequence.calibration):
            self._preflight.cautions.append(
                "Nothing on this bench reads the power, so the saturation check cannot be made "
                "and the test cannot pass."
            )
        self._preflight.cautions += self._bench.cell.warnings(sequence.listed_hz)
        return [*self._saturation, *steps]

    def measure(self, runner: Runner, steps: list[Step]) -> None:
        earlier = record.dwells(runner.run)
        self._upset_keys = {dwell.reading.key for dwell in earlier if dwell.upset}
        self._eut_needs_reset = bool(earlier) and earlier[-1].upset
        if not self._sequence.monitor:
            runner.on_late_upset = partial(_store_late_upset, runner)
        runner.expect(steps)
        runner.take(self._saturation)
        for trial in self._trials():
            if self._upsets(runner, trial) and self._sequence.threshold.range:
                self._find_threshold(runner, trial)

    def _find_threshold(self, runner: Runner, failed: Trial) -> None:
        """Halve the range between a field that upsets the EUT and one that it withstands."""
        threshold = self._sequence.threshold
        upset_db, withstood_db = 0.0, threshold.range
        if self._upsets(runner, replace(failed, below_db=withstood_db)):
            return
        while withstood_db - upset_db > threshold.resolution:
            middle_db = (withstood_db + upset_db) / 2
            if self._upsets(runner, replace(failed, below_db=middle_db)):
                upset_db = middle_db
            else:
                withstood_db = middle_db

    def _upsets(self, runner: Runner, trial: Trial) -> bool:
        step = self._step(trial)
        if runner.run.find(step.key) is None:
            # An EUT that stays upset would fail the next step too. A monitor shows that by itself.
            if self._eut_needs_reset and not self._sequence.monitor:
                reset = f"Bring the EUT back to normal. Next: {trial}."
                step = replace(step, setup=step.setup | {"reset": reset})
            self._eut_needs_reset = self._expose(runner, step)
            if self._eut_needs_reset:
                self._upset_keys.add(step.key)
        return step.key in self._upset_keys

    def _expose(self, runner: Runner, step: Step) -> bool:
        try:
            reading = runner.read(step)
        except FoundUpset as found:
            if record.add_later_upset(runner.run, found.value) is None:
                raise
            raise BenchFault(
                f"{found}. This counts against the last exposure; if the field was not the cause, "
                f"set reading {runner.run.index()[-1].id} aside with `labtem set-aside`"
            ) from None
        except MonitorLost as lost:
            if (number := record.add_monitor_lost(runner.run, lost.cause)) is None:
                raise
            raise BenchFault(
                f"{lost}. The run cannot pass now; if the field was not the cause, set reading "
                f"{number} aside with `labtem set-aside`"
            ) from None
        upset = bool(reading.arrays["upset"][0])
        if upset and not self._sequence.monitor:
            runner.rf_off()  # the operator may open the cell to look
            record.add_note(runner.run, reading.id, note_on_upset(runner.operator))
        return upset

    def _trials(self) -> list[Trial]:
        rotations = np.array([position.rotation() for position in self._sequence.positions])
        return [
            Trial(position, pose, frequency_hz)
            for position, pose in plan_poses(rotations, self._bench.motors).items()
            for frequency_hz in self._sequence.listed_hz.tolist()
        ]

    def _saturation_steps(self) -> list[Step]:
        """None where nothing that sets the level reads it."""
        sequence, steps = self._sequence, []
        setup = {
            "eut": _EUT_OFF.format(
                self._bench.field_space, SATURATION_FIELD_RATIO * sequence.carrier_v_m
            )
        }
        for frequency_hz in sequence.listed_hz.tolist() if sequence.saturation_check else ():
            transmitter = transmitter_at(frequency_hz, sequence, self._bench)
            if transmitter.gauge.roles:
                top_dbm = carrier_dbm(transmitter, sequence) + float(to_db(SATURATION_FIELD_RATIO))
                on_forward = bool(sequence.forward_power)
                check = Saturation(transmitter, top_dbm, on_forward, envelope_of(sequence))
                step = Step(check.key, check.checked(self._preflight), setup=setup)
                steps.append(at_source(step, self._bench, None))
        return steps

    def _step(self, trial: Trial) -> Step:
        sequence = self._sequence
        transmitter = transmitter_at(trial.frequency_hz, sequence, self._bench)
        if sequence.forward_power and (cause := transmitter.wrong_table(sequence.forward_power)):
            raise InputError(f"at {hertz(trial.frequency_hz)}, {cause}")
        field = StandardField(
            transmitter,
            carrier_dbm(transmitter, sequence) - trial.below_db,
            Watch(sequence.dwell, self._lookout),
            on_forward=bool(sequence.forward_power),
            envelope=envelope_of(sequence),
        )
        key = Key(
            record.EXPOSURE,
            trial.position,
            tuning=f"{trial.frequency_hz:.12g}",
            variant=f"{trial.below_db:.6g}",
        )
        field_v_m = sequence.carrier_v_m * float(from_db(-trial.below_db))
        exposure = Exposure(
            field.checked(self._preflight), field_v_m, self._lookout, sequence.reaction_time
        )
        setup = {"eut": _EUT_ON.format(self._bench.field_space)} if self._saturation else {}
        if not sequence.monitor:
            setup["watch"] = _WATCH
        return at_source(Step(key, exposure, trial.pose, setup), self._bench, "EUT")


def _store_late_upset(runner: Runner, going_on: bool) -> None:
    exposure = record.add_later_upset(runner.run)
    if going_on and exposure is not None:
        runner.rf_off()
        record.add_note(runner.run, exposure, note_on_upset(runner.operator))
