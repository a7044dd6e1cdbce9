"""Takes a real cell out of its readings: by its transitions, or by its solved fields."""

import numpy as np

from labtem.analysis import real_cell
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.schemes import HYBRID, Scheme, abilities
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.units import Array, to_db, where


def by_solved_fields(frequency_hz: Array, cell: Cell, scheme: Scheme) -> Array:
    """Where the solved fields stand in for the ideal ones."""
    if not (cell.solution and cell.solution.use == "fields" and scheme.tem_mode):
        return np.zeros(len(frequency_hz), bool)
    return cell.solution.covers(frequency_hz)


def as_if_ideal(readings: Readings, cell: Cell, scheme: Scheme) -> Readings:
    """The readings that an ideal cell with the bench's e0 would give."""
    return without_solved_errors(_as_if_matched(readings, cell), cell, scheme)


def without_solved_errors(readings: Readings, cell: Cell, scheme: Scheme) -> Readings:
    """As they are, unless the bench asks for its solved fields."""
    rows = np.flatnonzero(by_solved_fields(readings.frequency_hz, cell, scheme))
    if not (cell.solution and len(rows)):
        return readings
    port_rows = cell.solution.port_rows(readings.frequency_hz[rows])
    part = real_cell.as_if_ideal(readings.select(rows), scheme, cell.e0_direction, port_rows)
    level_dbm = readings.level_dbm.copy()
    level_dbm[rows] = part.level_dbm
    phase_deg = None if readings.phase_deg is None else readings.phase_deg.copy()
    if phase_deg is not None and part.phase_deg is not None:
        phase_deg[rows] = part.phase_deg
    return Readings(readings.frequency_hz, level_dbm, phase_deg, readings.channels)


def solved_fields_note(stage: Stage, cell: Cell, scheme: Scheme) -> str | None:
    """Where they were used, and how well they can be. None if the bench does not ask for them."""
    if not (cell.solution and cell.solution.use == "fields"):
        return None
    readings, shown_hz, name = stage.readings, stage.shown_hz, cell.solution.file
    if not (used := by_solved_fields(readings.frequency_hz, cell, scheme)).any():
        why = "they are of another band" if scheme.tem_mode else "this scheme is for a waveguide"
        return f"The fields of {name} were not used, since {why}."
    note = f"The computed fields of {name} corrected the readings at {where(shown_hz, used)}"
    if not used.all():
        note += f", but not outside its band, at {where(shown_hz, ~used)}"
    if readings.phase_deg is None or not abilities(scheme, True, cell.e0_direction).moments:
        note += ". With no phases that fix the moments, the correction is an estimate"
    return f"{note}."


def _as_if_matched(readings: Readings, cell: Cell) -> Readings:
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
