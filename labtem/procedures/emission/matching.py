"""Takes the reflections of a cell's transitions out of its readings."""

import numpy as np

from labtem.analysis.readings import Readings
from labtem.analysis.schemes import HYBRID
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.units import to_db


def as_if_matched(readings: Readings, cell: Cell) -> Readings:
    """The readings that the cell would give if its transitions were matched."""
    frequency = readings.frequency_hz
    if not (transitions := cell.transitions_at(frequency)):
        return readings
    if len(readings.channels) == 2 and readings.phase_known.all():
        total, difference = np.moveaxis(readings.hybrid_waves(), 2, 0)
        a, b = transitions.correct((total + difference) / 2, (total - difference) / 2)
        return Readings.from_waves(frequency, np.stack([a + b, a - b], axis=2), HYBRID)
    if readings.channels != HYBRID or not transitions.alike.all():
        raise InputError(
            "correcting the transitions needs both ports, and for unlike ones their phases too"
        )
    # Like transitions scale the sum by (1 − Γ)/T and the difference by (1 + Γ)/T.
    reflection, transmission = transitions.reflection_a, transitions.transmission_a
    factor = np.column_stack([1 - reflection, 1 + reflection]) / transmission[:, None]
    return Readings(frequency, readings.level_dbm + to_db(factor)[:, None], None, HYBRID)
