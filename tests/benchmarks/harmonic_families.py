"""How often a harmonic family is named where there is none, and missed where there is one."""

import sys
import time

import numpy as np

from labtem.analysis.harmonics.families import harmonic_families

LOW_HZ, HIGH_HZ = 30e6, 1e9


def random_lines(rng, kind, count):
    if kind == "even":
        return rng.uniform(LOW_HZ, HIGH_HZ, count)
    if kind == "logarithmic":
        return np.exp(rng.uniform(np.log(LOW_HZ), np.log(HIGH_HZ), count))
    centres_hz = rng.uniform(2 * LOW_HZ, HIGH_HZ, 3)
    return rng.choice(centres_hz, count) + rng.normal(0, 5e6, count)


def as_read(rng, true_hz, tolerance_hz):
    return true_hz + rng.uniform(-1, 1, len(true_hz)) * tolerance_hz


def clock_lines(rng, clock_hz, count, stride=1, missing=0.0):
    """The first `count` harmonics in the scan, less some."""
    numbers = np.arange(1, HIGH_HZ // clock_hz + 1, stride)
    numbers = numbers[numbers * clock_hz >= LOW_HZ][:count]
    return clock_hz * numbers[rng.random(len(numbers)) >= missing]


CASES = {  # clocks' range in MHz, how many clocks, their lines, stride, share missing, strays
    "4 harmonics": ((10, 100), 1, 4, 1, 0, 0),
    "4 harmonics among 10 other lines": ((10, 100), 1, 4, 1, 0, 10),
    "8 harmonics among 20 other lines": ((10, 100), 1, 8, 1, 0, 20),
    "6 odd harmonics among 10": ((10, 80), 1, 6, 2, 0, 10),
    "16 harmonics, 30 % missing, among 10": ((10, 60), 1, 16, 1, 0.3, 10),
    "3 clocks of 10 harmonics among 10": ((10, 100), 3, 10, 1, 0, 10),
    "60 harmonics of 1 to 5 MHz among 10": ((1, 5), 1, 60, 1, 0, 10),
}


def named(rng, case, tolerance_hz=60e3):
    """The clocks that were named rightly, those there were, and the families that are no clock."""
    range_mhz, clocks, count, stride, missing, strays = case
    clocks_hz = 1e6 * rng.uniform(*range_mhz, clocks)
    lines = [clock_lines(rng, clock_hz, count, stride, missing) for clock_hz in clocks_hz]
    true_hz = np.concatenate([*lines, random_lines(rng, "logarithmic", strays)])
    families = harmonic_families(as_read(rng, true_hz, tolerance_hz), tolerance_hz)
    right = sum(any(abs(f.fundamental_hz / c - 1) < 1e-3 for f in families) for c in clocks_hz)
    return right, clocks, len(families) - right


def main(trials=300):
    rng = np.random.default_rng(15)
    for kind in ("even", "logarithmic", "clustered"):
        for count in (3, 10, 30, 100):
            tolerances_hz = rng.choice([5e3, 60e3, 500e3], trials)
            false = sum(
                bool(harmonic_families(random_lines(rng, kind, count), t)) for t in tolerances_hz
            )
            print(f"{count} random lines, {kind}: a family in {false} of {trials}")
    for name, case in CASES.items():
        start = time.process_time()
        right, clocks, wrong = np.sum([named(rng, case) for _ in range(trials)], axis=0)
        each_ms = 1e3 * (time.process_time() - start) / trials
        print(
            f"{name}: {right / clocks:.1%} named, {wrong} wrong in {trials}, {each_ms:.0f} ms each"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
