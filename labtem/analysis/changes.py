"""What changed between two spectra, A and B. Every change is B less A."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from labtem.analysis.clearing import REPEATABLE_DB
from labtem.analysis.limits import nearby, nearest
from labtem.analysis.spectral_lines import drift_reach_hz
from labtem.analysis.spectrum import Line, Spectrum
from labtem.units import Array

_NOISE_SIGMAS = 4.0
_FLOOR_CHANGE_DB = 3.0
_SKIRT_TOLERANCES = 6  # three RBWs


class Status(StrEnum):
    UP = "up"
    DOWN = "down"
    SAME = "same"
    NEW = "new"
    GONE = "gone"
    HIDDEN = "hidden"  # the other's noise, or a neighbour's skirt, is too high to tell
    NOT_MEASURED = "not measured"  # by the other


@dataclass(frozen=True, kw_only=True)
class LineChange:
    """A level is None where that spectrum does not show the line."""

    frequency_hz: float
    """In A, if A shows it."""
    status: Status
    a_db: float | None = None
    b_db: float | None = None
    change_db: float | None = None
    """For a line that is new or gone, the least that it changed by."""
    moved_hz: float = 0.0
    """0 unless it is more than the grids explain."""
    ambient: bool = False
    final_detector: str | None = None
    final_change_db: float | None = None
    """Where both have a final reading of it, by the same detector."""


@dataclass(frozen=True)
class FloorChange:
    """A range in which what lies between the lines moved: broadband emission, or noise."""

    start_hz: float
    stop_hz: float
    change_db: float


def line_changes(a: Spectrum, b: Spectrum) -> list[LineChange]:
    """One for each line of either, by frequency."""
    shared_a, shared_b = _shared_lines(a, b), _shared_lines(b, a)
    pairs = _pairs(shared_a, shared_b, b)
    changes = [_of_pair(a, in_a, b, in_b) for in_a, in_b in pairs.items()]
    paired_in_b = set(pairs.values())
    changes += [_of_single(a, line, b) for line in shared_a if line not in pairs]
    changes += [_swapped(_of_single(b, line, a)) for line in shared_b if line not in paired_in_b]
    changes += [_alone(line) for line in set(a.lines) - set(shared_a)]
    changes += [_swapped(_alone(line)) for line in set(b.lines) - set(shared_b)]
    return sorted(changes, key=lambda change: change.frequency_hz)


def _shared_lines(own: Spectrum, other: Spectrum) -> list[Line]:
    rows = np.array([line.row for line in own.lines], int)
    covered = other.covers(own.frequency_hz[rows], own.tolerance_hz[rows])
    return [line for line, shared in zip(own.lines, covered, strict=True) if shared]


def _pairs(in_a: list[Line], in_b: list[Line], b: Spectrum) -> dict[Line, Line]:
    """The nearest first, so that a steady line is never taken for its neighbour's drift."""
    b_hz = np.array([line.frequency_hz for line in in_b])
    candidates = []
    for one in in_a:
        reach_hz = one.tolerance_hz + b.tolerance_at(one.frequency_hz)
        drift_hz = drift_reach_hz(one.frequency_hz, reach_hz)
        for other in in_b[nearby(b_hz, one.frequency_hz, drift_hz)]:
            apart_hz = abs(other.frequency_hz - one.frequency_hz)
            may_drift = one.swept and other.swept and one.ambient == other.ambient
            if apart_hz <= reach_hz or may_drift:
                candidates.append((apart_hz, one, other))
    pairs: dict[Line, Line] = {}
    taken = set()
    for _, one, other in sorted(candidates, key=lambda candidate: candidate[0]):
        if one not in pairs and other not in taken:
            pairs[one] = other
            taken.add(other)
    return pairs


def _noise_db(spectrum: Spectrum, row: int) -> float:
    """The scatter of a point, which shrinks as it rises out of the floor."""
    over_db = np.fmax(spectrum.level_db[row] - spectrum.floor_db[row], 0)
    return float(spectrum.scatter_db[row] * 10 ** (-over_db / 20))


def _of_pair(a: Spectrum, in_a: Line, b: Spectrum, in_b: Line) -> LineChange:
    change_db, moved_hz = in_b.level_db - in_a.level_db, in_b.frequency_hz - in_a.frequency_hz
    noise_db = _NOISE_SIGMAS * np.hypot(_noise_db(a, in_a.row), _noise_db(b, in_b.row))
    status = Status.UP if change_db > 0 else Status.DOWN
    finals_a, finals_b = _finals(a, in_a), _finals(b, in_b)
    detector = max(finals_a.keys() & finals_b, key=lambda d: (d != "peak", d), default=None)
    return LineChange(
        frequency_hz=in_a.frequency_hz,
        status=Status.SAME if abs(change_db) < np.hypot(REPEATABLE_DB, noise_db) else status,
        a_db=in_a.level_db,
        b_db=in_b.level_db,
        change_db=change_db,
        moved_hz=moved_hz if abs(moved_hz) > in_a.tolerance_hz + in_b.tolerance_hz else 0.0,
        ambient=in_a.ambient and in_b.ambient,
        final_detector=detector,
        final_change_db=finals_b[detector] - finals_a[detector] if detector else None,
    )


def _finals(spectrum: Spectrum, line: Line) -> dict[str, float]:
    """The highest final reading of a line, by detector."""
    rising = sorted(spectrum.finals, key=lambda final: final[2])
    reach_hz = 2 * line.tolerance_hz
    return {name: db for at_hz, name, db in rising if abs(at_hz - line.frequency_hz) <= reach_hz}


def _alone(line: Line) -> LineChange:
    return LineChange(
        frequency_hz=line.frequency_hz,
        status=Status.NOT_MEASURED,
        a_db=line.level_db,
        ambient=line.ambient,
    )


def _of_single(own: Spectrum, line: Line, other: Spectrum) -> LineChange:
    """A line that only `own` shows, as if that were A."""
    at_hz, alone = line.frequency_hz, _alone(line)
    row = other.row_at(at_hz)
    near = nearby(other.frequency_hz, at_hz, line.tolerance_hz + other.tolerance_hz[row])
    row = max([row, *range(near.start, near.stop)], key=lambda point: other.level_db[point])
    there_db, clear_db = float(other.level_db[row]), other.clear_db[row]
    over_floor_db, drop_db = there_db - other.floor_db[row], line.level_db - there_db
    if clear_db / 2 < over_floor_db <= clear_db and drop_db > -clear_db / 2:
        # It is there, though too weak to have been found by itself.
        weak = replace(line, row=row, level_db=there_db)
        return _of_pair(own, line, other, weak)
    if drop_db > max(clear_db, own.clear_db[line.row]) / 2:
        return replace(alone, status=Status.GONE, change_db=-drop_db)
    return replace(alone, status=Status.HIDDEN)


def _swapped(change: LineChange) -> LineChange:
    opposite = {Status.UP: Status.DOWN, Status.DOWN: Status.UP, Status.GONE: Status.NEW}
    return replace(
        change,
        status=opposite.get(change.status, change.status),
        a_db=change.b_db,
        b_db=change.a_db,
        change_db=change.change_db and -change.change_db,
        final_change_db=change.final_change_db and -change.final_change_db,
    )


def trace_change(a: Spectrum, b: Spectrum, lines: list[LineChange]) -> tuple[Array, Array]:
    """The frequencies of A that B covers too, and the change at each.

    On unlike grids each takes B's nearest point. Two grids sample a line's steep skirts at
    different places, so there it takes the change of the line, top against top.
    """
    shared = b.covers(a.frequency_hz, np.where(a.swept, a.step_hz / 2, a.tolerance_hz))
    shared &= np.isfinite(a.level_db)
    frequency_hz = a.frequency_hz[shared]
    rows = nearest(b.frequency_hz, frequency_hz)
    change_db = b.level_db[rows] - a.level_db[shared]
    if not len(rows):
        return frequency_hz, change_db
    same_points = np.isclose(b.frequency_hz[rows], frequency_hz, rtol=1e-9, atol=0)
    if same_points.all() and np.allclose(a.step_hz[shared], b.step_hz[rows]):
        return frequency_hz, change_db
    tolerance_hz = np.maximum(a.tolerance_hz[shared], b.tolerance_hz[rows])
    known = [line for line in lines if line.change_db is not None]
    tops = nearest(frequency_hz, np.array([line.frequency_hz for line in known]))
    for line, top in zip(known, tops, strict=True):
        if line.status not in (Status.NEW, Status.GONE):
            skirt = nearby(frequency_hz, line.frequency_hz, _SKIRT_TOLERANCES * tolerance_hz[top])
            change_db[skirt] = line.change_db
    change_db[tops] = [line.change_db for line in known]
    return frequency_hz, change_db


def floor_changes(a: Spectrum, b: Spectrum) -> list[FloorChange]:
    rows = nearest(b.frequency_hz, a.frequency_hz)
    shared = a.swept & b.swept[rows] & b.covers(a.frequency_hz)
    shared &= ~a.is_ambient & ~b.is_ambient[rows]
    change_db = np.where(shared, b.floor_db[rows] - a.floor_db, 0)
    # A range must reach the threshold, and lasts while it keeps half of it.
    least_db = np.maximum(_FLOOR_CHANGE_DB, np.hypot(a.scatter_db, b.scatter_db[rows]))
    side = np.sign(change_db) * (abs(change_db) > least_db / 2)
    starts = np.flatnonzero((np.diff(side) != 0) | ~a.joined) + 1
    return [
        FloorChange(
            float(a.frequency_hz[part[0]]),
            float(a.frequency_hz[part[-1]]),
            float(np.median(change_db[part])),
        )
        for part in np.split(np.arange(len(side)), starts)
        if side[part[0]] and np.median(abs(change_db[part]) - least_db[part]) > 0
    ]
