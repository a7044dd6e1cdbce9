"""TN 1319, sections 5 to 7: each axis along the field, linearity, isotropy, and a repeat."""

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.actions.probe import ProbeReading
from labtem.actions.source_steps import at_source
from labtem.actions.transmitter import Transmitter
from labtem.analysis.rotations import ORTHO
from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.runner.positioning import Pose, controller_angle, plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.units import hertz


def plan(sequence: ProbeCalibrationSequence, bench: Bench, preflight: Preflight) -> list[Step]:
    if not np.isclose(sequence.listed_hz, sequence.reference_hz).any():
        raise InputError("reference_frequency must be one of the frequencies")
    if bench.source:
        bench.source.e0(sequence.listed_hz)  # one refusal names all that are out of range
    if sequence.above_cutoff or bench.source:
        preflight.cautions += bench.cell.warnings(sequence.listed_hz)
    else:
        _check_below_cutoff(sequence.listed_hz[-1], bench.cell)

    def step(stage: str, position: int, pose: Pose, frequency_hz: float, field_v_m: float) -> Step:
        transmitter = Transmitter(bench, frequency_hz)
        field = StandardField(
            transmitter, transmitter.factor.power_for(field_v_m), ProbeReading.on(bench)
        )
        key = Key(stage, position, tuning=f"{frequency_hz:.12g}@{field_v_m:g}")
        return at_source(Step(key, field.checked(preflight), pose, subject="probe"), bench, "probe")

    frequencies_hz = sequence.listed_hz.tolist()
    poses = plan_poses(np.array(ORTHO), bench.motors)
    upright = poses[1]
    factors = [
        step("factor", position, pose, frequency_hz, sequence.field)
        for position, pose in poses.items()
        for frequency_hz in frequencies_hz
    ]
    linearity = [
        step("linearity", 1, upright, sequence.reference_hz, field_v_m)
        for field_v_m in sorted(set(sequence.linearity_fields))
    ]
    isotropy = [
        step("isotropy", position, pose, sequence.reference_hz, sequence.field)
        for position, pose in enumerate(_full_turn(sequence, bench, upright), 1)
    ]
    if not isotropy and sequence.asks_for_isotropy:
        preflight.cautions.append(
            "The sequence asks for isotropy, which needs [axes.rotator], so the run cannot pass."
        )
    if not isotropy:
        preflight.note("The bench has no rotator, so isotropy is not measured.")
    repeat = step("repeat", 1, upright, frequencies_hz[0], sequence.field)
    return [*factors, *linearity, *isotropy, repeat]


def _check_below_cutoff(highest_hz: float, cell: Cell) -> None:
    if not cell.cutoff_hz:
        raise InputError(
            "the cell's first cutoff is not known; give [cell.geometry] in the bench file, or "
            "set above_cutoff = true to go on without it"
        )
    if highest_hz > (cutoff_hz := min(cell.cutoff_hz.values())):
        raise InputError(
            f"{hertz(highest_hz)} is above the cell's first cutoff, "
            f"{hertz(round(cutoff_hz, -5))}; set above_cutoff = true to calibrate there anyway"
        )


def _full_turn(sequence: ProbeCalibrationSequence, bench: Bench, upright: Pose) -> list[Pose]:
    """About the probe's diagonal, if the bench has a rotator."""
    if not (rotator := bench.motors.get("rotator")):
        return []
    angles_deg = np.arange(0, 360, sequence.isotropy_step).tolist()
    for angle in angles_deg:
        if controller_angle(rotator, angle) is None:
            raise InputError(f"isotropy needs a full turn, but the rotator cannot reach {angle:g}°")
    return [Pose(upright.placement, {"rotator": angle}) for angle in angles_deg]
