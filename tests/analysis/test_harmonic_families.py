"""Clocks are named from lines that are built here, and none from chance."""

import numpy as np
import pytest

from benchmarks.harmonic_families import CASES, named, random_lines
from labtem.analysis.harmonics.families import harmonic_families
from labtem.errors import InputError


def clock(mhz, first, last, stride=1):
    return mhz * 1e6 * np.arange(first, last + 1, stride)


def families(*lines_hz):
    on_the_grid_hz = np.round(np.concatenate(lines_hz) / 60e3) * 60e3
    return harmonic_families(on_the_grid_hz, 60e3)


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        ([clock(48, 2, 9)], ["48 MHz: harmonics 2–9"]),
        ([clock(48, 2, 4), clock(48, 7, 8)], ["48 MHz: harmonics 2–4, 7–8"]),
        ([clock(25, 3, 21, 2)], ["25 MHz: odd harmonics 3–21"]),
        ([clock(12, 20, 40)], ["12 MHz: harmonics 20–40"]),
        ([clock(0.5, 60, 600)], ["500 kHz: harmonics 60–600"]),
        ([clock(48, 2, 9), [120e6]], ["48 MHz: harmonics 2–9"]),
        ([clock(48, 2, 9), [72e6, 120e6]], ["24 MHz: harmonics 3–18 (10 of them)"]),
        ([clock(48, 2, 9), clock(32, 2, 12)], ["32 MHz: harmonics 2–12", "48 MHz: harmonics 2–9"]),
        ([clock(24, 2, 30), clock(36, 1, 19)],
         ["24 MHz: harmonics 2–30", "36 MHz: harmonics 1–20"]),
        ([clock(48, 2, 20), clock(48.2, 2, 9)],
         ["48 MHz: harmonics 2–20", "48.2 MHz: harmonics 2–9"]),
        ([clock(48, 2, 3)], []),
        ([200.3e6 + clock(1, -5, 5)], []),
        ([[]], []),
    ],
)  # fmt: skip
def test_the_true_clock_is_named(lines, names):
    assert [family.name for family in families(*lines)] == names


def test_a_clock_that_is_50_ppm_off_is_measured():
    (family,) = harmonic_families(clock(48.0024, 2, 20), 5e3)
    assert family.fundamental_hz == pytest.approx(48.0024e6, abs=1)
    assert family.harmonics == tuple(range(2, 21))


@pytest.mark.parametrize("kind", ["even", "logarithmic", "clustered"])
def test_random_lines_make_no_family(kind):
    rng = np.random.default_rng(1)
    assert sum(bool(families(random_lines(rng, kind, 12))) for _ in range(40)) <= 1


def test_three_clocks_are_found_among_other_lines():
    rng, case = np.random.default_rng(2), CASES["3 clocks of 10 harmonics among 10"]
    assert np.sum([named(rng, case) for _ in range(5)], axis=0).tolist() == [15, 15, 0]


def test_a_tolerance_of_zero_is_refused():
    with pytest.raises(InputError, match="tolerance"):
        harmonic_families(clock(48, 1, 5), 0)
