"""Verifies the field's uniformity and TEM purity over a grid."""

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.actions.probe import ProbeReading
from labtem.actions.transmitter import Transmitter
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.field_verification import report
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.uniformity import grid_m, uniformity
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import Array, from_db, to_db, to_watts, where


def _instruction(x_m: float, y_m: float) -> str:
    place = "at the test point"
    if x_m or y_m:
        across, up = "right" if x_m >= 0 else "left", "above" if y_m >= 0 else "below"
        place = (
            f"{abs(x_m) * 100:.1f} cm {across} of and {abs(y_m) * 100:.1f} cm {up} the test "
            "point, as seen from the port"
        )
    return f"Put the probe {place}, with its y axis upright."


class FieldVerification(Procedure[FieldVerificationSequence, UntypedResult]):
    title = "Field verification"
    model = FieldVerificationSequence
    simulated_bench = "benches/tem-transmit.toml"

    @property
    def _grid(self) -> list[tuple[float, float]]:
        area = self.sequence.area
        return grid_m(area.width, area.height, area.grid)

    def _probe_factors(self) -> Array:
        frequency, table = self.sequence.listed_hz, self.sequence.probe_factors
        return from_db(table.at(frequency).T) if table else np.ones((len(frequency), 3))

    def plan(self, preflight: Preflight) -> list[Step]:
        sequence, cell = self.sequence, self.bench.cell
        self._probe_factors()
        if (height := cell.height_under_septum_m) and cell.point[1] < height:
            room = 2 * min(cell.point[1], height - cell.point[1])
            if sequence.area.height >= room:
                raise InputError(
                    f"the area is {sequence.area.height:g} m high, but there is {room:g} m about "
                    "the test point"
                )
        transmitters = [Transmitter(self.bench, f) for f in sequence.listed_hz.tolist()]
        probe = ProbeReading.on(self.bench)
        actions = [
            StandardField(t, t.power_for(sequence.field), probe).checked(preflight)
            for t in transmitters
        ]
        return [
            Step(
                Key("grid", n, tuning=f"{action.transmitter.frequency_hz:.12g}"),
                action,
                Pose(),
                {"place": _instruction(*point)},
            )
            for n, point in enumerate(self._grid, 1)
            for action in actions
        ]

    def analyse(self, run: Run) -> UntypedResult:
        sequence, criteria, frequency = (
            self.sequence,
            self.sequence.criteria,
            self.sequence.listed_hz,
        )
        per_root_watt = np.zeros((2, len(frequency), len(self._grid), 3))  # forward, then net
        factors = self._probe_factors()
        for reading in run.readings("grid"):
            row = abs(frequency - reading.arrays["frequency_hz"][0]).argmin()
            watts = to_watts(Transmitter(self.bench, frequency[row]).settled(reading))
            field = reading.arrays["probe_v_m"] * factors[row]
            per_root_watt[:, row, reading.key.position - 1] = field / np.sqrt(watts)[:, None]
        found, net = (uniformity(field, criteria.share_of_points) for field in per_root_watt)
        forward_dbm = to_db(sequence.field) - to_db(found.reference) + 30
        strict = (found.deviation_db < criteria.deviation) & (
            found.secondary_db <= criteria.secondary
        )
        relaxed = (found.deviation_db <= criteria.relaxed_deviation) & (
            found.secondary_db <= criteria.relaxed_secondary
        )
        allowed = int(criteria.share_of_frequencies * len(frequency) + 1e-9)
        failures = []
        if not (strict | relaxed).all():
            failures.append(
                f"Even the relaxed criteria are missed at {where(frequency, ~(strict | relaxed))}."
            )
        if (~strict).sum() > allowed:
            failures.append(
                f"The criteria are missed at {where(frequency, ~strict)}; {allowed} may be."
            )
        data = {
            "frequency_hz": frequency,
            "deviation_db": found.deviation_db,
            "secondary_db": found.secondary_db,
            "e0": net.mean,
            "forward_power_dbm": forward_dbm,
            "field_v_m": sequence.field,
            "grid_m": self._grid,
        }
        result = UntypedResult("field-verification", data, detail=criteria, written={
            "e0.csv": {"frequency_hz": frequency, "e0": net.mean},
            "forward-power.csv": {
                "frequency_hz": frequency, "forward_power_dbm": forward_dbm,
                "field_v_m": np.full(len(frequency), sequence.field),
            },
        })  # fmt: skip
        if not sequence.probe_factors:
            result.warnings.append("No probe_factors are given, so the probe's own error is in e0.")
        return result.conclude(
            failures,
            f"The field is uniform and TEM; {(~strict).sum()} frequencies needed the "
            "relaxed criteria.",
        )

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
