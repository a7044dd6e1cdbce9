"""Frequencies are printed to the digits that the RBW supports, and labels stay apart."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labtem.analysis.readings import Readings, Stage
from labtem.report.model import columns
from labtem.report.plots import spread
from labtem.units import hertz, rounded_hz


@pytest.mark.parametrize(
    ("frequency_hz", "rbw_hz", "text"),
    [
        (374.9979e6, 120e3, "375 MHz"),
        (312.4796e6, 120e3, "312.5 MHz"),
        (13.56049e6, 9e3, "13.56 MHz"),
        (1.234567e6, 9e3, "1.235 MHz"),
        (77_543.2, 200, "77.5 kHz"),
        (2.44175e9, 1e6, "2.442 GHz"),
        (152_300, 1e6, "152 kHz"),
        (433.9201e6, 0, "433.9201 MHz"),
    ],
)
def test_digits(frequency_hz, rbw_hz, text):
    assert hertz(rounded_hz(frequency_hz, rbw_hz)) == text


@given(st.integers(60, 12_000), st.sampled_from([200, 9e3, 1e5, 120e3, 1e6]))
def test_lines_an_rbw_apart_stay_apart(half_mhz, rbw_hz):
    low_hz, high_hz = rounded_hz(half_mhz * 5e5 + np.array([0, rbw_hz]), rbw_hz)
    assert low_hz < high_hz and abs(low_hz - half_mhz * 5e5) <= rbw_hz / 2


def test_a_listed_frequency_keeps_its_digits_and_near_points_get_more():
    frequency_hz = np.append(100.004e6 + 30e3 * np.arange(30), 433.9201e6)
    readings = Readings(frequency_hz, np.zeros((31, 1, 1)))
    scan = Stage(readings, np.zeros(31), np.full(31, 120e3), np.zeros(31), spot=frequency_hz > 2e8)
    assert scan.shown_hz[[0, 1, 30]].tolist() == [100e6, 100e6, 433.9201e6]
    assert scan.shown_apart_hz(frequency_hz[[0, 1, 1, 20]]).tolist() == [
        100e6,
        100.03e6,
        100.03e6,
        100.6e6,
    ]


def test_a_column_keeps_close_frequencies_apart():
    table = columns(("Frequency", [1e9, 1e9 + 10], "Hz"))
    assert table.rows == [["1 GHz"], ["1.00000001 GHz"]]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_labels_neither_overlap_nor_leave_the_plot(places):
    moved = spread(np.sort(places), 0.03)
    assert (np.diff(moved) > 0.0299).all() and 0 < moved[0] <= moved[-1] < 1
