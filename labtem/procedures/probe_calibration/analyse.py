"""A probe's factors, linearity and isotropy, and the uncertainty of the field."""

from dataclasses import dataclass, field

import numpy as np

from labtem.actions.probe import frequency_of, standard_field_v_m
from labtem.analysis.uncertainty import (
    Contribution,
    expanded_uncertainty,
    share,
    standard_field_budget,
    worst_case,
)
from labtem.config.bench import Bench
from labtem.procedures.probe_calibration.response import ALIGNED, factor_db, total_db
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.procedures.result import REPORT_ONLY, Columns, Result
from labtem.store.run import Run
from labtem.units import Array, to_db


@dataclass(frozen=True, kw_only=True, eq=False)
class ProbeCalibrationResult(Result):
    frequency_hz: Array
    factor_x_db: Array
    """To be added to that axis's reading, at each frequency."""
    factor_y_db: Array
    factor_z_db: Array
    reference_frequency_hz: float
    """Where linearity and isotropy were measured."""
    linearity_field_v_m: list[float]
    linearity_db: list[float]
    """The y axis's response at each of those fields, against that at the calibration field."""
    isotropy_angle_deg: list[float]
    isotropy_db: Array
    """The probe's total reading over the field, at each of the rotator's angles."""
    corrected_isotropy_db: Array
    """The same with the factors applied."""
    repeat_db: float
    """The change in the first point's factor from start to end."""
    worst_case_percent: float
    """The field's uncertainty as TN 1319 sums it."""
    worst_case_db: float
    expanded_uncertainty_percent: float
    """The same as the GUM combines it, at k = 2."""
    expanded_uncertainty_db: float
    budget: list[Contribution] = field(metadata=REPORT_ONLY)

    @property
    def factors_db(self) -> dict[str, Array]:
        return {"x": self.factor_x_db, "y": self.factor_y_db, "z": self.factor_z_db}

    def table(self) -> Columns:
        factors = {f"factor_{axis}_db": values for axis, values in self.factors_db.items()}
        return {"frequency_hz": self.frequency_hz, **factors}

    def calibrations(self) -> dict[str, Columns]:
        return {"probe-factors.csv": self.table()}


def _budget(sequence: ProbeCalibrationSequence, bench: Bench) -> list[Contribution]:
    assert bench.transmit
    power, *of_cell = standard_field_budget(**dict(bench.transmit.uncertainty))
    if bench.source:
        return [power, *bench.source.budget(sequence.listed_hz)]
    return [power, *of_cell, *(share(line.name, line.half_width) for line in bench.cell.e0_budget)]


def analyse(run: Run, sequence: ProbeCalibrationSequence, bench: Bench) -> ProbeCalibrationResult:
    factors_db = np.zeros((len(sequence.listed_hz), 3))
    for reading in run.readings("factor"):
        row = sequence.index_of(frequency_of(reading))
        factors_db[row, ALIGNED[reading.key.position]] = factor_db(reading, bench)
    reference_db, upright = factors_db[sequence.index_of(sequence.reference_hz)], ALIGNED[1]
    linearity, turned = list(run.readings("linearity")), list(run.readings("isotropy"))

    budget = _budget(sequence, bench)
    worst, expanded = worst_case(budget), expanded_uncertainty(budget)
    return ProbeCalibrationResult(
        frequency_hz=sequence.listed_hz,
        factor_x_db=factors_db[:, 0],
        factor_y_db=factors_db[:, 1],
        factor_z_db=factors_db[:, 2],
        reference_frequency_hz=sequence.reference_hz,
        linearity_field_v_m=[standard_field_v_m(reading, bench) for reading in linearity],
        linearity_db=[reference_db[upright] - factor_db(reading, bench) for reading in linearity],
        isotropy_angle_deg=[(r.key.position - 1) * sequence.isotropy_step for r in turned],
        isotropy_db=np.array([total_db(r, np.zeros(3), bench) for r in turned]),
        corrected_isotropy_db=np.array([total_db(r, reference_db, bench) for r in turned]),
        repeat_db=factor_db(next(run.readings("repeat")), bench) - factors_db[0, upright],
        worst_case_percent=100 * worst,
        worst_case_db=float(to_db(1 + worst)),
        expanded_uncertainty_percent=100 * expanded,
        expanded_uncertainty_db=float(to_db(1 + expanded)),
        budget=budget,
        warnings=tuple(bench.cell.warnings(sequence.listed_hz)),
    )
