"""Two spectra are built from known lines, through a Gaussian filter and over noise."""

import numpy as np
import pytest

from labtem.analysis.changes import floor_changes, line_changes, trace_change
from labtem.analysis.harmonics.families import families_of
from labtem.analysis.spectrum import Spectrum

RBW_HZ = 120e3


def trace(frequency_hz, lines, floor_db, scatter_db, seed):
    power = 10 ** (np.random.default_rng(seed).normal(floor_db, scatter_db, len(frequency_hz)) / 10)
    for mhz, level_db in lines.items():
        power += 10 ** ((level_db - 3.01 * (2 * (frequency_hz - mhz * 1e6) / RBW_HZ) ** 2) / 10)
    return 10 * np.log10(power)


def spectrum(lines, seed, mhz=(30, 300, 0.06), floor_db=0, scatter_db=0.5, ambient=None, **more):
    frequency_hz = 1e6 * np.arange(*mhz)
    level_db = trace(frequency_hz, lines | (ambient or {}), floor_db, scatter_db, seed)
    if ambient:
        more["ambient_db"] = trace(frequency_hz, ambient, floor_db, scatter_db, seed + 100)
    return Spectrum(frequency_hz=frequency_hz, level_db=level_db, rbw_hz=RBW_HZ, **more)


def by_mhz(a, b):
    return {round(line.frequency_hz / 1e6): line for line in line_changes(a, b)}


def test_each_kind_of_change_is_told():
    a = spectrum({48: 30, 96: 30, 144: 30, 192: 30, 240: 30}, 1)
    b = spectrum({48: 30, 96: 24, 144: 35, 192.3: 30, 270: 20}, 2)
    lines = by_mhz(a, b)
    assert {mhz: line.status for mhz, line in lines.items()} == {
        48: "same", 96: "down", 144: "up", 192: "same", 240: "gone", 270: "new",
    }  # fmt: skip
    assert (lines[96].change_db, lines[144].change_db) == pytest.approx((-6, 5), abs=0.1)
    assert (lines[48].moved_hz, lines[192].moved_hz) == pytest.approx((0, 300e3))
    assert -30 < lines[240].change_db < -28 and lines[240].b_db is None
    assert 18 < lines[270].change_db < 20.1 and lines[270].a_db is None


@pytest.mark.parametrize("scatter_db", [0.2, 1, 2.5])
def test_noise_is_no_change(scatter_db):
    a, b = (spectrum({}, seed, scatter_db=scatter_db) for seed in (1, 2))
    assert line_changes(a, b) == floor_changes(a, b) == []


def test_single_samples_of_noise_are_no_lines():
    level_db = 10 * np.log10(np.random.default_rng(3).exponential(size=20_000))
    assert not Spectrum(frequency_hz=30e6 + 60e3 * np.arange(20_000), level_db=level_db).lines


def test_a_line_at_the_edge_of_the_noise_neither_comes_nor_goes():
    weak = dict.fromkeys(range(36, 300, 6), 1.8)
    statuses = {line.status for line in line_changes(spectrum(weak, 1), spectrum(weak, 2))}
    assert statuses == {"same"}


def test_a_line_under_a_raised_floor_is_not_gone():
    a, b = spectrum({96: 15}, 1), spectrum({}, 2, floor_db=20)
    assert [line.status for line in line_changes(a, b)] == ["hidden"]
    (floor,) = floor_changes(a, b)
    assert floor.change_db == pytest.approx(20, abs=0.2)


def test_a_line_outside_the_other_range_is_neither_new_nor_gone():
    a, b = (
        spectrum({48: 30, 144: 30}, 1, (30, 200, 0.06)),
        spectrum({144: 30, 240: 30}, 2, (90, 300, 0.06)),
    )
    lines = line_changes(a, b)
    assert [line.status for line in lines] == ["not measured", "same", "not measured"]
    frequency_hz, _ = trace_change(a, b, lines)
    assert frequency_hz[[0, -1]] == pytest.approx([90e6, 200e6], abs=70e3)


@pytest.mark.parametrize("swapped", [False, True])
def test_unlike_grids_neither_lose_nor_invent_a_peak(swapped):
    lines = {48.013: 50, 96.026: 50, 144.039: 50}
    a, b = spectrum(lines, 1), spectrum(lines | {200.017: 40}, 2, (30.007, 300, 0.023))
    a, b = (b, a) if swapped else (a, b)
    changes = line_changes(a, b)
    assert [line.status for line in changes] == [*["same"] * 3, "gone" if swapped else "new"]
    frequency_hz, change_db = trace_change(a, b, changes)
    near = abs(frequency_hz - 200e6) < 1e6
    assert abs(change_db[~near]).max() < 3.5 and abs(change_db[near]).max() > 37


def test_a_steady_line_is_not_taken_for_its_neighbour():
    changes = line_changes(spectrum({250: 30, 250.7: 40}, 1), spectrum({250.7: 40}, 2))
    assert [line.status for line in changes] == ["gone", "same"]


def test_finals_are_compared_by_the_same_detector_only():
    a = spectrum({96: 30, 144: 30}, 1, finals=((96e6, "quasi-peak", 28), (144e6, "average", 9)))
    b = spectrum({96: 30, 144: 30}, 2, finals=((96e6, "quasi-peak", 21), (144e6, "quasi-peak", 9)))
    assert [line.final_change_db for line in line_changes(a, b)] == [-7, None]


def test_ambient_lines_and_listed_frequencies_make_no_family():
    own, ambient = dict.fromkeys(range(48, 300, 48), 30), dict.fromkeys(range(35, 300, 35), 30)
    found = families_of(spectrum(own, 1, ambient=ambient))
    assert [family.name for family in found] == ["48 MHz: harmonics 1–6"]
    listed = Spectrum(frequency_hz=50e6 * np.arange(1, 9), level_db=np.full(8, 30.0))
    assert len(listed.lines) == 8 and not families_of(listed)
