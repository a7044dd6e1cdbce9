"""Groups peaks into harmonic families, and names only those that chance does not explain."""

from dataclasses import dataclass, replace
from itertools import groupby
from math import comb, gcd, log

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.harmonics.search import Peaks, best_seed
from labtem.analysis.spectrum import Spectrum
from labtem.errors import InputError
from labtem.units import Array, hertz

FALSE_FAMILY_CHANCE = 0.01
_STRAY_CHANCE = 0.002  # for each of the lower fundamentals that is tried for the peaks left over
_MOST_MISSING = 8  # harmonics in a row, before a comb is taken to have ended
_FULL = 0.9  # the share of a comb's places
_MOST_DIVISOR = 100
_MOST_COMBS = 40
_LEAST_LOG_GAIN = 2.0
_MOST_RUNS_NAMED = 5


@dataclass(frozen=True)
class Family:
    """`frequency_hz` has the peak of each of `harmonics`. Two families may share a peak."""

    name: str
    """As in "48 MHz: harmonics 2–9"."""
    fundamental_hz: float
    fundamental_tolerance_hz: float
    harmonics: tuple[int, ...]
    frequency_hz: tuple[float, ...]
    odd_only: bool
    chance: float
    """At most this share of spectra with as many random lines would show so good a comb."""


@dataclass(frozen=True, eq=False)
class _Comb:
    """`members` has the peak's row for each harmonic number."""

    members: dict[int, int]
    fundamental_hz: float
    error_hz: float
    chance: float

    @classmethod
    def fitted(cls, members: dict[int, int], peaks: Peaks, chance: float) -> "_Comb":
        """By weighted least squares. The error is that of all peaks being off to one side."""
        divisor, rows = gcd(*members), list(members.values())
        numbers, tolerance_hz = np.array(list(members)) // divisor, peaks.tolerance_hz[rows]
        weight = numbers / tolerance_hz**2 / np.sum((numbers / tolerance_hz) ** 2)
        members = dict(zip(numbers.tolist(), rows, strict=True))
        fundamental_hz = float(weight @ peaks.frequency_hz[rows])
        return cls(members, fundamental_hz, float(weight @ tolerance_hz), chance)

    @property
    def odd_only(self) -> bool:
        return all(number % 2 for number in self.members)

    def found(self, peaks: Peaks, numbers: Array, divisor: int = 1) -> dict[int, int]:
        """The peaks at some harmonics of the fundamental over `divisor`."""
        rows = peaks.at(numbers * self.fundamental_hz / divisor, numbers * self.error_hz / divisor)
        return dict(zip(numbers[rows >= 0].tolist(), rows[rows >= 0].tolist(), strict=True))


def families_of(spectrum: Spectrum) -> list[Family]:
    """Of the EUT's swept lines. Spot frequencies are someone's choice, so they prove nothing."""
    lines = [line for line in spectrum.lines if line.swept and not line.ambient]
    return harmonic_families([x.frequency_hz for x in lines], [x.tolerance_hz for x in lines])


def harmonic_families(frequency_hz: ArrayLike, tolerance_hz: ArrayLike) -> list[Family]:
    """The largest first. Each peak's true frequency is within its tolerance of the one given."""
    frequency, first = np.unique(np.asarray(frequency_hz, float), return_index=True)
    tolerance = np.broadcast_to(np.asarray(tolerance_hz, float), np.shape(frequency_hz))[first]
    if not (np.isfinite(frequency + tolerance) & (frequency > 0) & (tolerance > 0)).all():
        raise InputError("each peak needs a frequency and a tolerance above zero")
    peaks, combs = Peaks(frequency, tolerance, np.ones(len(frequency), bool)), []
    for _ in range(_MOST_COMBS):
        seed = best_seed(peaks)
        if not seed or seed.chance > FALSE_FAMILY_CHANCE:
            break
        whole = _followed(_Comb.fitted(seed.members, peaks, seed.chance), peaks, seed.stride)
        combs.append(_fullest_part(_finest(whole, peaks), peaks))
        peaks = _without(peaks, combs[-1])
    combs = _merged([one for one in combs if _numbers_are_sure(one, peaks)], peaks)
    for index, one in enumerate(combs):
        combs[index] = _with_leftovers(one, peaks)
        peaks = _without(peaks, combs[index])
    families = [_family(one, peaks) for one in _merged(combs, peaks)]
    return sorted(families, key=lambda family: -len(family.harmonics))


def _without(peaks: Peaks, taken: _Comb) -> Peaks:
    free = peaks.free.copy()
    free[list(taken.members.values())] = False
    return replace(peaks, free=free)


def _followed(found: _Comb, peaks: Peaks, stride: int) -> _Comb:
    """Outward from both ends, with the fundamental fitted anew as it grows."""
    steps = stride * np.arange(1, _MOST_MISSING + 2)
    while True:
        numbers = np.append(min(found.members) - steps, max(found.members) + steps)
        more = found.found(peaks, numbers[numbers > 0])
        if not (more := {number: row for number, row in more.items() if peaks.free[row]}):
            return found
        found = _Comb.fitted(found.members | more, peaks, found.chance)


def _finest(found: _Comb, peaks: Peaks) -> _Comb:
    """Every nth line of a full comb is as significant as the whole, and may be found first."""
    low, high = min(found.members), max(found.members)
    for divisor in range(min(int(peaks.free.sum() / (_FULL * (high - low))), _MOST_DIVISOR), 0, -1):
        numbers = np.arange(low * divisor, high * divisor + 1)
        there = found.found(peaks, numbers, divisor)
        there = {number: row for number, row in there.items() if peaks.free[row]}
        others = len(set(there.values()) - set(found.members.values()))
        if others >= max(_FULL * (len(numbers) - len(found.members)), len(found.members), 8):
            return _followed(_Comb.fitted(there, peaks, found.chance), peaks, 1)
    return found


def _fullest_part(found: _Comb, peaks: Peaks) -> _Comb:
    """Clocks of 32 and 48 MHz both lie on a comb of 16 MHz, but leave regular gaps in it.

    Where every nth harmonic is much likelier to be there than the others, those are taken alone.
    If the lower fundamental is real, the peaks that are left will show it.
    """

    def log_likelihood(there: Array) -> float:
        counts = int(there.sum()), int((~there).sum())
        return sum(count * log(count / len(there)) for count in counts if count)

    numbers = np.arange(min(found.members), max(found.members) + 1, 1 + found.odd_only)
    shared = [n for n, row in found.found(peaks, numbers).items() if not peaks.free[row]]
    numbers = np.setdiff1d(numbers, shared)
    there, gains = np.isin(numbers, list(found.members)), {}
    for multiple in range(2, 13):
        own, others = there[numbers % multiple == 0], there[numbers % multiple != 0]
        if own.sum() >= 3 and others.any() and own.mean() > others.mean():
            gains[multiple] = log_likelihood(own) + log_likelihood(others) - log_likelihood(there)
    if max(gains.values(), default=0) < _LEAST_LOG_GAIN:
        return found
    best = max(gains, key=lambda multiple: gains[multiple])
    members = {number: row for number, row in found.members.items() if number % best == 0}
    return _fullest_part(_Comb.fitted(members, peaks, found.chance), peaks)


def _numbers_are_sure(found: _Comb, peaks: Peaks) -> bool:
    """A few evenly spaced lines far from zero, such as sidebands, fit some fundamental anyway."""
    low, high = min(found.members), max(found.members)
    one_off_hz = found.fundamental_hz * (high - low) / high  # the lowest, if all were one higher
    tolerance_hz = peaks.tolerance_hz[[found.members[low], found.members[high]]].sum()
    return bool(one_off_hz > 2 * tolerance_hz)


def _merged(combs: list[_Comb], peaks: Peaks) -> list[_Comb]:
    """A comb whose fundamental is a harmonic of another's is a part of that one."""
    kept: list[_Comb] = []
    for one in sorted(combs, key=lambda found: found.fundamental_hz):
        for index, lower in enumerate(kept):
            ratio = round(one.fundamental_hz / lower.fundamental_hz)
            off_hz = abs(one.fundamental_hz - ratio * lower.fundamental_hz)
            if off_hz <= one.error_hz + ratio * lower.error_hz:
                members = {number * ratio: row for number, row in one.members.items()}
                chance = min(one.chance, lower.chance)
                kept[index] = _Comb.fitted(members | lower.members, peaks, chance)
                break
        else:
            kept.append(one)
    return kept


def _with_leftovers(found: _Comb, peaks: Peaks) -> _Comb:
    """Peaks too few to be a family may still fill this one's gaps, or show a lower fundamental."""
    for divisor in range(1, 6):
        low, high = min(found.members) - 1, max(found.members) + 1
        numbers = np.arange(max(low * divisor, 1), high * divisor + 1)
        there = found.found(peaks, numbers, divisor)
        more = {number: row for number, row in there.items() if peaks.free[row]}
        members = {number * divisor: row for number, row in found.members.items()}
        if divisor == 1 and not found.odd_only:
            found = _Comb.fitted(more | members, peaks, found.chance)
            peaks = _without(peaks, found)
        elif len(more) >= 2:
            shares = np.setdiff1d(numbers, list(there.keys() - more.keys())) / divisor
            each = peaks.chance_at(shares * found.fundamental_hz, shares * found.error_hz).mean()
            if log(comb(len(shares), len(more))) + len(more) * log(each) < log(_STRAY_CHANCE):
                return _Comb.fitted(more | members, peaks, found.chance)
    return found


def _family(found: _Comb, peaks: Peaks) -> Family:
    """With the peaks that it shares with other families, within it or next to its ends."""
    evens = np.arange(min(found.members) + 1, max(found.members), 2)
    odd_only = found.odd_only and len(found.found(peaks, evens)) <= len(evens) / 2
    stride = 1 + odd_only
    numbers = np.arange(min(found.members) - stride, max(found.members) + stride + 1, stride)
    members = found.found(peaks, numbers[numbers > 0]) | found.members
    harmonics = sorted(members)
    kind = "odd harmonics" if odd_only else "harmonics"
    return Family(
        name=f"{hertz(_rounded(found))}: {kind} {_in_runs(harmonics, stride)}",
        fundamental_hz=found.fundamental_hz,
        fundamental_tolerance_hz=found.error_hz,
        harmonics=tuple(harmonics),
        frequency_hz=tuple(float(peaks.frequency_hz[members[n]]) for n in harmonics),
        odd_only=odd_only,
        chance=found.chance,
    )


def _rounded(found: _Comb) -> float:
    """The fundamental, in the fewest digits that its error allows."""
    roundings = (float(f"{found.fundamental_hz:.{digits}g}") for digits in range(1, 18))
    return next(hz for hz in roundings if abs(hz - found.fundamental_hz) <= found.error_hz)


def _in_runs(harmonics: list[int], stride: int) -> str:
    """As in '2–5, 7, 9–12'."""
    groups = groupby(enumerate(harmonics), lambda pair: pair[1] - stride * pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    if len(runs) > _MOST_RUNS_NAMED:
        return f"{harmonics[0]}–{harmonics[-1]} ({len(harmonics)} of them)"
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)
