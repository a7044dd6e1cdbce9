"""More frequencies where a solution expects the field to change between the sequence's steps."""

import numpy as np

from labtem.cell.full_wave.solution import Solution
from labtem.config.cell import Cell
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.units import Array, to_db

_FOLLOWED_DB = 0.5
_LEAST_STEP = 5e-4  # of the frequency
_MOST_ADDED = 200


def with_fine_steps(sequence: FieldVerificationSequence, cell: Cell) -> FieldVerificationSequence:
    """Only [[bands]] are filled in; listed frequencies are all that was asked for."""
    if not (cell.solution and sequence.fine_steps and sequence.bands):
        return sequence
    solved = cell.solution.solved
    known_hz, level_db = solved.frequency_hz, _levels_db(solved)
    ends_hz = [band.listed_hz()[[0, -1]] for band in sequence.bands]
    in_bands = np.any([(low < known_hz) & (known_hz < high) for low, high in ends_hz], axis=0)
    steps_hz, added_hz = sequence.listed_hz, list[float]()
    while len(added_hz) < _MOST_ADDED:
        # Held at the ends of the solved band, which only decides where to look.
        followed_db = [
            np.interp(known_hz, steps_hz, np.interp(steps_hz, known_hz, one)) for one in level_db
        ]
        is_apart = abs(known_hz[:, None] / steps_hz - 1).min(axis=1) > _LEAST_STEP
        missed_db = abs(level_db - followed_db).max(axis=0) * (in_bands & is_apart)
        if missed_db.max() <= _FOLLOWED_DB:
            break
        added_hz.append(float(known_hz[missed_db.argmax()].round(-2)))
        steps_hz = np.union1d(steps_hz, added_hz)
    return sequence.with_added(added_hz)


def _levels_db(solved: Solution) -> Array:
    """(curves, frequencies): each component at the test point and the test plane's corners."""
    x_m, y_m, z_m = solved.test_point_m
    corners_m = [(x, y, z_m) for x in solved.x_m[[0, -1]] for y in solved.y_m[[0, -1]]]
    size = abs(solved.fields(solved.frequency_hz, [(x_m, y_m, z_m), *corners_m])[0])
    size[..., ::2] += size[..., 1:2]  # so a secondary field counts by its share of the whole
    return to_db(size).reshape(len(size), -1).T
