"""Made-up EUTs that fill a box: all that the prediction assumes about a product.

Each is dipoles at fixed points. Some have a few that are unrelated, like the parts on a board.
The others carry one wave of current, as a lead, a panel or a slot does, and so form beams once
they are large. The mixture is wide on purpose, since an interval holds only for products that
some of these resemble. The draws are the same at every frequency and on every call.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from labtem.units import Array, from_db

COUNT = 1600
_POINTS = 40
_OUTWARD = 0.6  # under 1, draws the points toward the case, where currents radiate best
_MOST_PARTS = 8
_BALANCE_DB = 8.0  # spread of the electric moments against the magnetic ones
_MOST_AXIS_DB = 6.0  # spread between the axes
_LINEAR_SHARE = 0.5  # of the parts: currents that swing along a line, as on conductors
_BOX_SHAPED_SHARE = 0.5  # currents along the long sides, loops in the large faces
_WAVE_SHARE = 0.2
_BACKED_SHARE = 0.4  # of the waves: on a plane that screens one side
_SQUARE_DB = 12.0  # how strongly a wave and its current keep to the EUT's axes
_FASTEST = 1.3  # of a wave's phase along its path, against k
_TWO_CLOCKS_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Population:
    """`moments` is (EUTs, 6·points), each of norm 1."""

    points_m: Array
    moments: Array


@dataclass(frozen=True, eq=False)
class _Draws:
    """In a unit box. `moments` is (EUTs, points, 2, 3), and the others have one row an EUT."""

    points: Array
    moments: Array
    box_shaped: Array
    wave_vector: Array  # in units of k
    reflection: Array  # of the wave, which makes it stand


@lru_cache(maxsize=4)
def population(
    size_m: tuple[float, float, float], columns: tuple[bool, ...], k: float, opposed_share: float
) -> Population:
    """`columns` says which of the six moments the EUTs may have.

    In a share of them two currents are equal and opposite, which leaves no dipole of their kind.
    """
    draws = _draws(opposed_share)
    points_m, sides = draws.points * size_m, np.array(size_m) / max(size_m)
    faces = np.roll(sides, 1) * np.roll(sides, 2)
    shape = np.array([part / np.sqrt(np.mean(part**2)) for part in (sides, faces)])
    weight = (shape**draws.box_shaped * np.reshape(columns, (2, 3))).astype(np.float32)
    lag = (k * draws.wave_vector @ points_m.T).astype(np.float32)
    back = np.cos(lag) + 1j * np.sin(lag)
    wave = back.conj() + draws.reflection * back
    moments = (draws.moments * weight * wave[:, :, None, None]).reshape(COUNT, -1)
    size = np.sqrt(np.einsum("ij,ij->i", *[moments.view(np.float32)] * 2))
    return Population(points_m, moments / size[:, None])


class _Dice:
    """Random arrays with one row an EUT."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(1017)

    def uniform(self, *shape: int) -> Array:
        return self._random.random((COUNT, *shape))

    def normal(self, *shape: int) -> Array:
        return self._random.standard_normal((COUNT, *shape))

    def direction(self) -> Array:
        """Unit vectors, which tend to lie along an axis."""
        return _unit(self.normal(3) * from_db(self.normal(3) * self.uniform(1) * 2 * _SQUARE_DB))


@cache
def _draws(opposed_share: float) -> _Draws:
    dice, points = _Dice(), _spread_points()
    is_wave = dice.uniform(1) < _WAVE_SHARE
    wave_moments, wave_vector = _waves(dice, points)
    moments = np.where(is_wave[:, :, None, None], wave_moments, _parts(dice, points))
    standing = np.minimum(2 * dice.uniform(1) * (dice.uniform(1) < 0.6), 0.95)
    box_shaped = dice.uniform(1, 1, 1) * (dice.uniform(1, 1, 1) < _BOX_SHAPED_SHARE)
    reflection = standing * np.exp(2j * np.pi * dice.uniform(1))
    opposed = dice.uniform(1) < opposed_share
    moments = np.where(opposed[:, :, None, None], _opposed_pair(dice), moments)
    is_wave &= ~opposed
    return _Draws(
        points,
        moments.astype(np.complex64),
        box_shaped,
        wave_vector * is_wave,
        (is_wave * reflection).astype(np.complex64),
    )


def _parts(dice: _Dice, points: Array) -> Array:
    any_phase = dice.normal(_POINTS, 2, 3) + 1j * dice.normal(_POINTS, 2, 3)
    # An electric and a magnetic moment of one current are in phase, so m_e and jk·m_m are not.
    lag = dice.normal(_POINTS, 1, 1) * (1.5 * dice.uniform(1, 1, 1)) ** 2
    linear = dice.normal(_POINTS, 2, 3) * np.exp(1j * lag) * [[1], [1j]]
    moments = np.where(dice.uniform(1, 1, 1) < _LINEAR_SHARE, linear, any_phase)
    moments *= from_db(dice.normal(1, 1, 1) * _BALANCE_DB * [[0.5], [-0.5]])
    moments *= from_db(dice.normal(1, 2, 3) * dice.uniform(1, 1, 1) * _MOST_AXIS_DB)
    order = np.where(dice.uniform(1) < 0.5, _from_one_point(dice, points), dice.uniform(_POINTS))
    moments *= _first(order, _MOST_PARTS ** dice.uniform(1))
    return moments


def _waves(dice: _Dice, points: Array) -> tuple[Array, Array]:
    """The moments of a current that is alike over much of the box, and its wave vector."""
    along = dice.direction()
    facing = _unit(np.cross(along, dice.direction()))
    # Huygens' source: with a magnetic current across it, a current radiates to one side.
    across = np.cross(facing, along) * np.sqrt(dice.uniform(1)) * (dice.uniform(1) < _BACKED_SHARE)
    pair = np.stack([along, across], axis=1)
    pair = np.where(dice.uniform(1, 1) < 0.4, pair[:, ::-1], pair)  # a slot, or loops
    uneven = dice.normal(_POINTS, 2, 3) + 1j * dice.normal(_POINTS, 2, 3)
    moments = pair[:, None] + 0.5 * dice.uniform(1, 1, 1) * uneven
    moments *= _first(_from_one_point(dice, points), _POINTS * (0.25 + dice.uniform(1)))
    return moments, dice.direction() * _FASTEST * dice.uniform(1)


def _opposed_pair(dice: _Dice) -> Array:
    rank = dice.uniform(_POINTS).argsort(axis=1)
    sign = (rank == 0) * 1.0 - (rank == 1)
    current = np.stack([dice.direction(), 0.001 * dice.normal(3)], axis=1)
    pair: Array = sign[:, :, None, None] * current[:, None]
    return pair


def _spread_points() -> Array:
    """Through the unit box, by the additive recurrence on the root of x⁴ = x + 1."""
    steps = 1.2207440846 ** -np.arange(1.0, 4.0)
    even = 2 * ((0.25 + np.outer(np.arange(_POINTS), steps)) % 1) - 1
    points: Array = np.sign(even) * abs(even) ** _OUTWARD / 2
    return points


def _from_one_point(dice: _Dice, points: Array) -> Array:
    centres = points[(dice.uniform() * _POINTS).astype(int)]
    distance: Array = np.linalg.norm(points - centres[:, None], axis=2)
    return distance


def _first(order: Array, count: Array) -> Array:
    """(EUTs, points, 1, 1): which points are among the first in this order."""
    among: Array = order.argsort(axis=1).argsort(axis=1) < np.round(count)
    return among[:, :, None, None]


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit


def with_second_clocks(power: Array) -> Array:
    """Gives some EUTs a second source, which is not locked to the first and so adds in power."""
    count = int(_TWO_CLOCKS_SHARE * COUNT)
    first, second = power[:count], power[-count:]
    mixed = power.copy()
    mixed[:count] = first + np.logspace(-1, 0, count, dtype=np.float32)[:, None] * second
    return mixed


@lru_cache(maxsize=8)
def reading_errors(readings: int, scatter_db: float) -> Array:
    """(EUTs, readings): factors on the waves, with as much error in phase as in level."""
    errors = np.random.default_rng(1319).standard_normal((COUNT, readings, 2)) @ [1, 1j]
    return np.asarray(np.exp(errors * np.log(from_db(scatter_db))), np.complex64)
