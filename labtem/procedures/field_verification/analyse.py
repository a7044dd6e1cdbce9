"""The field's uniformity and TEM purity, and the power that it takes."""

from dataclasses import dataclass, field

import numpy as np

from labtem.config.bench import Bench
from labtem.procedures.field_verification.grid import Grid
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.uniformity import uniformity
from labtem.procedures.result import WHEN_FOUND, Columns, Result
from labtem.store.run import Run
from labtem.units import Array, to_db


@dataclass(frozen=True, kw_only=True, eq=False)
class FieldVerificationResult(Result):
    frequency_hz: Array
    deviation_db: Array
    """The primary field's standard deviation over the grid, at each frequency."""
    secondary_db: Array
    """The larger secondary field against the primary, as the criteria's share of points meet it."""
    e0: Array
    """The mean primary field per √W of net power, in √Ω/m."""
    forward_power_dbm: Array
    """What gives at least `field_v_m` at that share of the points."""
    field_v_m: float
    grid_m: list[tuple[float, float]]
    """Each point's offset from the test point, across and up."""
    added_hz: list[float] | None = field(default=None, metadata=WHEN_FOUND)
    """The frequencies that were added where the bench's solution expects bumps."""

    def calibrations(self) -> dict[str, Columns]:
        return {
            "e0.csv": {"frequency_hz": self.frequency_hz, "e0": self.e0},
            "forward-power.csv": {
                "frequency_hz": self.frequency_hz,
                "forward_power_dbm": self.forward_power_dbm,
                "field_v_m": np.full(len(self.frequency_hz), self.field_v_m),
            },
            "uniformity.csv": {
                name: getattr(self, name)
                for name in ("frequency_hz", "e0", "deviation_db", "secondary_db")
            },
        }


def analyse(run: Run, sequence: FieldVerificationSequence, bench: Bench) -> FieldVerificationResult:
    grid = Grid.of(run.readings("grid"), sequence, bench)
    share = sequence.criteria.share_of_points
    found = uniformity(grid.by_forward, share)
    uncalibrated = "No probe_factors are given, so the probe's own error is in e0."
    return FieldVerificationResult(
        frequency_hz=sequence.listed_hz,
        deviation_db=found.deviation_db,
        secondary_db=found.secondary_db,
        e0=uniformity(grid.by_net, share).mean,
        forward_power_dbm=to_db(sequence.field) - to_db(found.reference) + 30,
        field_v_m=sequence.field,
        grid_m=sequence.grid_m,
        added_hz=sequence.listed_hz[sequence.is_added].tolist() or None,
        warnings=() if sequence.probe_factors else (uncalibrated,),
    )
