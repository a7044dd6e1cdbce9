"""What one reading shows of a probe, against the standard field."""

import numpy as np

from labtem.actions.probe import standard_field_v_m
from labtem.analysis.rotations import ORTHO, Y
from labtem.config.bench import Bench
from labtem.store.reading import Reading
from labtem.units import Array, from_db, to_db

# The probe's axis that lies along the field in each position: P1, P2, P3.
ALIGNED = {position: int(np.abs(Y @ turn).argmax()) for position, turn in enumerate(ORTHO, 1)}
_LARGEST_FACTOR_DB = 200  # a dead axis has one that would overflow


def factor_db(reading: Reading, bench: Bench) -> float:
    """What must be added to the aligned axis."""
    shown_v_m = reading.arrays["probe_v_m"][ALIGNED[reading.key.position]]
    return float(to_db(standard_field_v_m(reading, bench)) - to_db(shown_v_m))


def cross_axis_db(reading: Reading) -> float:
    """The larger of the two other axes, against the aligned one."""
    shown_db, aligned = to_db(reading.arrays["probe_v_m"]), ALIGNED[reading.key.position]
    return float(np.delete(shown_db, aligned).max() - shown_db[aligned])


def total_db(reading: Reading, factors_db: Array, bench: Bench) -> float:
    """All three axes together, with these factors, against the field."""
    scale = from_db(np.minimum(factors_db, _LARGEST_FACTOR_DB))
    shown_v_m = np.linalg.norm(reading.arrays["probe_v_m"] * scale)
    return float(to_db(shown_v_m) - to_db(standard_field_v_m(reading, bench)))
