"""Calibrates a three-axis field probe in a standard field (TN 1319, sections 5 to 7)."""

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.actions.probe import ProbeReading
from labtem.actions.transmitter import Transmitter
from labtem.analysis.rotations import ORTHO, Y
from labtem.analysis.uncertainty import expanded_uncertainty, standard_field_budget, worst_case
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.probe_calibration import report
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import Pose, controller_angle, plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Reading, Run
from labtem.units import from_db, hertz, to_db

# The probe's axis that each of P1, P2, P3 puts along the field.
_ALIGNED = [int(np.abs(Y @ position).argmax()) for position in ORTHO]


class ProbeCalibration(Procedure[ProbeCalibrationSequence, UntypedResult]):
    title = "Probe calibration certificate"
    model = ProbeCalibrationSequence
    simulated_bench = "benches/tem-transmit.toml"

    @property
    def _reference_hz(self) -> float:
        return self.sequence.reference_frequency or float(self.sequence.listed_hz[0])

    def _check_cutoff(self, preflight: Preflight) -> None:
        sequence, cell = self.sequence, self.bench.cell
        if not np.isclose(sequence.listed_hz, self._reference_hz).any():
            raise InputError("reference_frequency must be one of the frequencies")
        if sequence.above_cutoff:
            preflight.cautions += cell.warnings(sequence.listed_hz)
        elif not cell.cutoff_hz:
            raise InputError(
                "the cell's first cutoff is not known; give [cell.geometry] in the bench file, or "
                "set above_cutoff = true to go on without it"
            )
        elif sequence.listed_hz[-1] > (cutoff := min(cell.cutoff_hz.values())):
            raise InputError(
                f"{hertz(sequence.listed_hz[-1])} is above the cell's first cutoff, "
                f"{hertz(round(cutoff, -5))}; set above_cutoff = true to calibrate there anyway"
            )

    def plan(self, preflight: Preflight) -> list[Step]:
        self._check_cutoff(preflight)
        sequence, probe = self.sequence, ProbeReading.on(self.bench)
        poses = plan_poses(np.array(ORTHO), self.bench.motors)

        def step(
            stage: str, position: int, pose: Pose, frequency_hz: float, field_v_m: float
        ) -> Step:
            transmitter = Transmitter(self.bench, frequency_hz)
            action = StandardField(transmitter, transmitter.power_for(field_v_m), probe).checked(
                preflight
            )
            return Step(
                Key(stage, position, tuning=f"{frequency_hz:.12g}@{field_v_m:g}"),
                action,
                pose,
                subject="probe",
            )

        listed = sequence.listed_hz.tolist()
        steps = [
            step("factor", n, pose, f, sequence.field) for n, pose in poses.items() for f in listed
        ]
        steps += [
            step("linearity", 1, poses[1], self._reference_hz, e)
            for e in sorted(set(sequence.linearity_fields))
        ]
        if rotator := self.bench.motors.get("rotator"):
            for n, angle in enumerate(np.arange(0, 360, sequence.isotropy_step).tolist(), 1):
                if controller_angle(rotator, angle) is None:
                    raise InputError(
                        f"isotropy needs a full turn, but the rotator cannot reach {angle:g}°"
                    )
                pose = Pose(poses[1].placement, {"rotator": angle})
                steps.append(step("isotropy", n, pose, self._reference_hz, sequence.field))
        else:
            preflight.note("The bench has no rotator, so isotropy is not measured.")
        return [*steps, step("repeat", 1, poses[1], listed[0], sequence.field)]

    def _field_v_m(self, reading: Reading) -> float:
        transmitter = Transmitter(self.bench, float(reading.arrays["frequency_hz"][0]))
        return transmitter.field_v_m(transmitter.settled(reading)[1])

    def _factor_db(self, reading: Reading) -> float:
        shown = reading.arrays["probe_v_m"][_ALIGNED[reading.key.position - 1]]
        return float(to_db(self._field_v_m(reading)) - to_db(shown))

    def analyse(self, run: Run) -> UntypedResult:
        frequency = self.sequence.listed_hz
        factor = np.zeros((len(frequency), 3))
        for reading in run.readings("factor"):
            row = abs(frequency - reading.arrays["frequency_hz"][0]).argmin()
            factor[row, _ALIGNED[reading.key.position - 1]] = self._factor_db(reading)
        reference = factor[abs(frequency - self._reference_hz).argmin()]
        linearity, turned = list(run.readings("linearity")), list(run.readings("isotropy"))

        def isotropy_db(factors_db: np.ndarray) -> np.ndarray:
            shown = [np.linalg.norm(r.arrays["probe_v_m"] * from_db(factors_db)) for r in turned]
            return to_db(np.divide(shown, [self._field_v_m(r) for r in turned]))

        repeat_db = self._factor_db(next(run.readings("repeat"))) - factor[0, _ALIGNED[0]]
        assert self.bench.transmit
        budget = standard_field_budget(**dict(self.bench.transmit.uncertainty))
        table = {
            "frequency_hz": frequency,
            **{f"factor_{axis}_db": factor[:, i] for i, axis in enumerate("xyz")},
        }
        data = table | {
            "reference_frequency_hz": self._reference_hz,
            "linearity_field_v_m": [self._field_v_m(r) for r in linearity],
            "linearity_db": [reference[_ALIGNED[0]] - self._factor_db(r) for r in linearity],
            "isotropy_angle_deg": [
                (r.key.position - 1) * self.sequence.isotropy_step for r in turned
            ],
            "isotropy_db": isotropy_db(np.zeros(3)),
            "corrected_isotropy_db": isotropy_db(reference),
            "repeat_db": repeat_db,
        }
        for name, share in (
            ("worst_case", worst_case(budget)),
            ("expanded_uncertainty", expanded_uncertainty(budget)),
        ):
            data |= {f"{name}_percent": 100 * share, f"{name}_db": float(to_db(1 + share))}
        text = (
            f"The first point repeated within {abs(repeat_db):.2f} dB; "
            f"{self.sequence.repeat_tolerance:g} dB is allowed."
        )
        failures = [text] * bool(abs(repeat_db) > self.sequence.repeat_tolerance)
        if abs(factor).max() > 20:
            failures.append(
                "An axis is off by over 20 dB: it is dead, or the probe was not aligned."
            )
        result = UntypedResult(
            "probe-calibration", data, warnings=self.bench.cell.warnings(frequency), detail=budget
        )
        result.tabulated = tuple(table)
        result.written = {} if failures else {"probe-factors.csv": table}
        return result.conclude(failures, text)

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
