"""Judges a self-check night by fixed tolerances and control charts, and names a failure's cause."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from labtem.analysis.verdict import Verdict
from labtem.units import Array

EWMA_WEIGHT = 0.2
CLEAR_OF_FLOOR_DB = 15.0
# Each chart's share of a false-alarm rate that stays under 1 % a night in all. The lines share
# one entry, so that more lines do not bring more alarms.
_FALSE_ALARMS = {
    "level": 0.0025, "drift": 0.0015, "line": 0.0015,
    "spread": 0.0005, "floor": 0.0005, "reflection": 0.0005,
}  # fmt: skip
# Baseline runs made back to back scatter less than real nights do; no chart assumes less.
_LEAST_SCATTER = {"level": 0.02, "line": 0.03, "spread": 0.15, "floor": 0.1, "reflection": 0.002}
_LEAST_SPREAD_DB = 0.03
CAUSES = {
    "silence": "silence: the radiator is off, or its cable is disconnected",
    "reflection": "a high reflection: check the termination and the cell's connectors",
    "raised-floor": "a raised noise floor: check the door and the preamplifier",
    "lowered-floor": "a lowered noise floor: check the preamplifier's power and the attenuation",
    "position": "one position is off: check the positioner and the radiator's mount",
    "ripple": "ripple over frequency: check the connectors",
    "flat-loss": "a flat loss: check the cable, any attenuator, and the radiator's battery",
    "flat-gain": "a flat gain: an attenuator may be missing, or a preamplifier added",
    "unstable": "the first reading did not repeat: check the battery and for a loose connector",
}


@dataclass(frozen=True, eq=False)
class Night:
    """`level_dbm` is (positions, lines) and `floor_dbm` (lines), both at the cell's port.

    `reflection` is as the VNA read it, which is what every history charts. `port_reflection` has
    the path's corrections taken out. `repeat_db` is the lines' median change, and `line_repeat_db`
    their largest; both are NaN if no line could be compared.
    """

    level_dbm: Array
    floor_dbm: Array
    reflection: float | None = None
    repeat_db: float = 0.0
    line_repeat_db: float = 0.0
    port_reflection: float | None = None

    def to_data(self) -> dict[str, Any]:
        return {
            "reflection": self.reflection,
            "repeat_db": self.repeat_db,
            "level_dbm": self.level_dbm.tolist(),
            "floor_dbm": self.floor_dbm.tolist(),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Night":
        arrays = np.array(data["level_dbm"]), np.array(data["floor_dbm"])
        return cls(*arrays, data.get("reflection_read", data["reflection"]), data["repeat_db"])

    @property
    def clear(self) -> Array:
        """Readings near a null say more about the noise than about the bench."""
        return self.level_dbm > self.floor_dbm + CLEAR_OF_FLOOR_DB


@dataclass(frozen=True)
class Figure:
    """A value with its limits; `low` is None where there is no lower one."""

    name: str
    value: float
    low: float | None
    high: float
    unit: str = "dB"

    @property
    def passed(self) -> bool:
        return (self.low is None or self.value >= self.low) and self.value <= self.high

    @property
    def failed(self) -> bool:
        """A value that is no number neither passes nor fails."""
        return not (self.passed or np.isnan(self.value))


@cache
def _student(freedom: int, tail: float) -> float:
    from scipy.special import stdtrit

    return float(-stdtrit(freedom, tail))


def _mean_night(nights: tuple[Night, ...]) -> Night:
    reflections = [night.reflection for night in nights if night.reflection is not None]
    return Night(
        np.mean([night.level_dbm for night in nights], axis=0),
        np.mean([night.floor_dbm for night in nights], axis=0),
        float(np.mean(reflections)) if reflections else None,
    )


def _shape(deviation_db: Array, used: Array) -> tuple[float, Array, float]:
    """The mean deviation, each line's departure from it, and the RMS departure of all readings."""
    level = float(deviation_db[used].mean())
    rest = (deviation_db - level) * used
    return (
        level,
        rest.sum(0) / np.maximum(used.sum(0), 1),
        float(np.sqrt(np.sum(rest**2) / used.sum())),
    )


class Charts:
    """Limits are Student's prediction limits, which allow for being estimated from few nights."""

    def __init__(self, nights: tuple[Night, ...]) -> None:
        count = len(nights)
        self._centre = _mean_night(nights)
        self._used = self._centre.clear
        levels, lines, spreads = map(np.array, zip(*map(self._shape, nights), strict=True))

        def reach(name: str, scatter: Any, sides: int, variance: float = 1, tests: int = 1) -> Any:
            quantile = _student(
                (count - 1) * max(tests - 1, 1), _FALSE_ALARMS[name] / sides / tests
            )
            least = _LEAST_SCATTER.get(name, _LEAST_SCATTER["level"])
            return quantile * np.maximum(scatter, least) * np.sqrt(variance + 1 / count)

        self._level = reach("level", levels.std(ddof=1), 2)
        self._drift = reach("drift", levels.std(ddof=1), 2, EWMA_WEIGHT / (2 - EWMA_WEIGHT))
        # Pooling gives a tight limit; a line that is plainly noisier than the rest keeps its own.
        own = lines.std(axis=0, ddof=1)
        scatter = np.maximum(
            np.sqrt(np.mean(own**2)), np.where(own > 1.5 * np.median(own), 1.25 * own, 0)
        )
        self._line = reach("line", scatter, 2, tests=len(own))
        # A night that helped to form the centre lies nearer to it than a new one will.
        logs = np.log(np.maximum(spreads * np.sqrt((count + 1) / (count - 1)), _LEAST_SPREAD_DB))
        # The RMS of only a few readings has a long upper tail.
        scatter = max(logs.std(ddof=1), 1 / np.sqrt(2 * len(own)))
        self._spread = float(np.exp(logs.mean() + reach("spread", scatter, 1)))
        self._floor = reach("floor", np.std([n.floor_dbm.mean() for n in nights], ddof=1), 1)
        known = [n.reflection for n in nights if n.reflection is not None]
        self._reflection = None
        if len(known) == count:
            self._reflection = float(np.mean(known) + reach("reflection", np.std(known, ddof=1), 1))

    def _shape(self, night: Night) -> tuple[float, Array, float]:
        return _shape(night.level_dbm - self._centre.level_dbm, self._used)

    def checks(self, night: Night, ewma_db: float) -> list[Figure]:
        level, lines, spread = self._shape(night)
        worst = int(np.abs(lines / self._line).argmax())
        found = [
            Figure("level chart", level, -self._level, self._level),
            Figure(
                "drift chart", ewma_db + EWMA_WEIGHT * (level - ewma_db), -self._drift, self._drift
            ),
            Figure("line chart", float(lines[worst]), -self._line[worst], self._line[worst]),
            Figure("spread chart", spread, None, self._spread),
            Figure(
                "floor chart",
                float(np.mean(night.floor_dbm - self._centre.floor_dbm)),
                None,
                self._floor,
            ),
        ]
        if self._reflection is not None and night.reflection is not None:
            found.append(Figure("reflection chart", night.reflection, None, self._reflection, ""))
        return found


@dataclass(frozen=True)
class Criteria:
    level_db: float = 1.5
    floor_db: float = 3.0
    repeat_db: float = 0.5
    reflection: float = 0.1
    chart_nights: int = 20


@dataclass(frozen=True, eq=False)
class Finding:
    """`cause` is a key of CAUSES. `deviation_db` is from the reference, NaN where not compared."""

    verdict: Verdict
    checks: tuple[Figure, ...]
    cause: str | None
    deviation_db: Array | None

    @property
    def ewma_db(self) -> float | None:
        """The drift chart's new value. A plain fault stays out, or it would fail later nights."""
        failed = {check.name for check in self.checks if not check.passed}
        drift = [check.value for check in self.checks if check.name == "drift chart"]
        return drift[0] if drift and failed <= {"drift chart"} else None


@dataclass(frozen=True, eq=False)
class Reference:
    """`members` are the baseline nights, then passed nights until there are enough for the charts.

    They are then fixed, so that a slow drift cannot take the limits along with it.
    """

    members: tuple[Night, ...] = ()
    baselines: int = 0
    in_baseline: bool = False

    @cached_property
    def expected(self) -> Night | None:
        return _mean_night(self.members[: self.baselines or None]) if self.members else None

    @cached_property
    def charts(self) -> Charts:
        return Charts(self.members)

    def joined_by(self, night: Night, criteria: Criteria) -> bool:
        """Whether a baseline night adds to this reference, instead of starting a new one."""
        if not (self.in_baseline and self.expected):
            return False
        apart = np.abs(night.level_dbm - self.expected.level_dbm)[self.expected.clear]
        return bool(apart.max() <= criteria.level_db)

    def after(self, night: Night, baseline: bool, criteria: Criteria, passed: bool) -> "Reference":
        if baseline and passed:
            kept = self.members if self.joined_by(night, criteria) else ()
            return Reference((*kept, night), len(kept) + 1, True)
        if passed and len(self.members) < criteria.chart_nights:
            return Reference((*self.members, night), self.baselines)
        return replace(self, in_baseline=False) if self.in_baseline and not baseline else self


def judge_night(
    night: Night,
    reference: Reference,
    criteria: Criteria,
    *,
    ewma_db: float = 0.0,
    certified_db: Array | None = None,
    certifies_power: bool = False,
    baseline: bool = False,
) -> Finding:
    """`certified_db` is the night's deviation from a certificate, with NaN where that is silent.

    It outranks the reference where it speaks. A baseline night must only be sound in itself.
    """
    checks = _own_figures(night, criteria)
    deviation = shape = certified_db
    if expected := None if baseline else reference.expected:
        shape = _deviation_db(night, expected, criteria)
        if certified_db is not None:
            deviation = np.where(np.isnan(certified_db), shape, certified_db)
        elif reference.baselines:
            deviation = shape
        if certifies_power:  # a total power is the same however the radiator is turned
            spread = _largest(_between_positions_db(shape))
            checks.append(Figure("positions", spread, -criteria.level_db, criteria.level_db))
        floor = float(np.mean(night.floor_dbm - expected.floor_dbm))
        checks.append(Figure("floor", floor, -criteria.floor_db, criteria.floor_db))
        if len(reference.members) >= criteria.chart_nights:
            checks += reference.charts.checks(night, ewma_db)
    if deviation is not None:
        checks.insert(
            0, Figure("level", _largest(deviation), -criteria.level_db, criteria.level_db)
        )
        shape = deviation if checks[0].failed else shape
    if failed := {check.name: check.value for check in checks if check.failed}:
        return Finding(Verdict.FAIL, tuple(checks), _cause(night, shape, failed), deviation)
    earned = (baseline or deviation is not None) and all(check.passed for check in checks)
    return Finding(Verdict.PASS if earned else Verdict.INCONCLUSIVE, tuple(checks), None, deviation)


def _own_figures(night: Night, criteria: Criteria) -> list[Figure]:
    """Those that need no reference."""
    above_floor = float((night.level_dbm - night.floor_dbm).max(axis=0).min())
    both_db = 2 * criteria.level_db  # each of the two readings may be off by the tolerance
    figures = [
        Figure("lines above floor", above_floor, CLEAR_OF_FLOOR_DB, np.inf),
        Figure("repeat", night.repeat_db, -criteria.repeat_db, criteria.repeat_db),
        Figure("line repeat", night.line_repeat_db, -both_db, both_db),
    ]
    reflection = night.reflection if night.port_reflection is None else night.port_reflection
    if reflection is not None:
        figures.append(Figure("reflection", reflection, None, criteria.reflection, ""))
    return figures


def _deviation_db(night: Night, expected: Night, criteria: Criteria) -> Array:
    """NaN in the reference's nulls, unless a line now stands well clear there."""
    risen = night.level_dbm > expected.floor_dbm + CLEAR_OF_FLOOR_DB + criteria.level_db
    return np.where(expected.clear | risen, night.level_dbm - expected.level_dbm, np.nan)


def _between_positions_db(deviation_db: Array) -> Array:
    """What is left once each line's median over the positions is taken out."""
    median_db = np.ma.median(np.ma.masked_invalid(deviation_db), axis=0)
    return deviation_db - np.ma.filled(median_db, np.nan)


def _largest(values: Array) -> float:
    """With its sign. NaN if there is none."""
    known = values[~np.isnan(values)]
    return float(known[np.abs(known).argmax()]) if len(known) else np.nan


def _cause(night: Night, deviation_db: Array | None, failed: dict[str, float]) -> str:
    """Split the deviation into a part common to all, one by line, and one by position."""
    names = {name.removesuffix(" chart"): value for name, value in failed.items()}
    if np.mean((night.level_dbm - night.floor_dbm).max(axis=0) < 6) > 0.5:
        return "silence"
    if "reflection" in names:
        return "reflection"
    if "floor" in names:
        return "raised-floor" if names["floor"] > 0 else "lowered-floor"
    repeats = names.keys() & {"repeat", "line repeat"}
    if deviation_db is None or np.isnan(deviation_db).all() or names.keys() == repeats:
        return "unstable" if repeats else "silence"
    used = ~np.isnan(deviation_db)
    level, lines, spread = _shape(np.nan_to_num(deviation_db), used)
    by_line = float(np.sum(lines**2 * used) / used.sum())
    flat = "flat-loss" if names.get("drift", level) < 0 else "flat-gain"
    if failed.keys() <= {"drift chart", "level chart"}:
        return flat
    # A slipped position also shifts the means, by about as much as it stands out from them.
    shares = {flat: level**2, "ripple": by_line, "position": 2 * (spread**2 - by_line)}
    return max(shares, key=lambda name: shares[name])
