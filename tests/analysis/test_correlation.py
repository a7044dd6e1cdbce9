"""Site fields, limits, uncertainty and other facilities, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from labtem.analysis import (
    Readings,
    Site,
    analyse_emission,
    cell_gain,
    equivalent_level_dbm,
    expected_directivity,
)
from labtem.analysis import uncertainty as u
from labtem.analysis.site import geometry_factors
from labtem.formats.limit_table import read_limit
from labtem.formats.text import File
from labtem.procedures.field_verification.uniformity import grid_m, uniformity
from support import ETA, LIGHT, SEQUENCES, port_waves, positions


@pytest.mark.parametrize("distance", [3, 10, 30])
def test_geometry_factors_follow_the_two_ray_formula(distance):
    frequency, height = np.geomspace(9e3, 6e9, 40), np.linspace(1, 4, 301)
    k = 2 * np.pi * frequency[:, None] / LIGHT
    r1, r2 = np.hypot(distance, height - 0.8), np.hypot(distance, height + 0.8)
    one, two = np.exp(-1j * k * r1), np.exp(-1j * k * r2)
    horizontal, vertical = geometry_factors(frequency, Site(distance))
    assert horizontal == approx(abs(one / r1 - two / r2).max(axis=1), rel=1e-4)
    assert vertical == approx(distance**2 * abs(one / r1**3 + two / r2**3).max(axis=1), rel=1e-4)


def test_a_short_dipole_gives_the_textbook_field_by_both_routes():
    a, _ = port_waves(positions("gtem-12"), np.array([[0, 1e-5, 0]]), np.zeros((1, 3)), 5e8)
    found = analyse_emission(Readings.from_waves([5e8], a), "gtem-12", 9, site=Site(30))
    textbook = 20 * np.log10(ETA * 1e-5 * 5e8 / (2 * LIGHT * 30)) + 120
    assert found.peak_field_dbuv_m == approx([textbook], abs=0.02)
    assert found.standard_free_space_field_dbuv_m == approx([textbook], abs=0.02)
    assert found.oats_field_dbuv_m == approx(found.standard_oats_field_dbuv_m, abs=1.5)


@pytest.mark.parametrize(
    ("name", "distance", "expected"),
    [
        ("cispr32-a", 10, {30: 40, 230: 40, 230.1: 47, 1000: 47}),
        ("cispr32-b", 10, {30: 30, 230: 30, 230.1: 37, 1000: 37}),
        ("cispr32-b", 3, {100: 40, 500: 47}),
        ("cispr11-a", 3, {100: 50, 500: 57}),
        ("cispr11-b", 10, {100: 30, 500: 37}),
        ("fcc-a", 10, {88: 39.08, 216: 43.52, 960: 46.44, 961: 49.54}),
        ("fcc-b", 3, {88: 40, 88.1: 43.52, 960: 46.02, 961: 53.98}),
        ("fcc-b", 30, {50: 20, 29: np.nan}),
    ],
)
def test_shipped_limits_with_the_tighter_value_at_an_edge(name, distance, expected):
    limit = read_limit(File.read(SEQUENCES / f"limits/{name}.csv"), name)
    level, _ = limit.at(1e6 * np.array([*expected], float), distance)
    assert level == approx([*expected.values()], abs=0.01, nan_ok=True)


def test_budgets():
    budget = [u.Contribution("a", 6, "normal"), u.Contribution("b", 4 * 3**0.5)]
    assert u.expanded_uncertainty(budget) == approx(10)
    assert u.worst_case(u.standard_field_budget(0.03, 0.03, 0.01, 0.06)) == approx(0.10)


def test_the_cell_gain_is_that_of_an_antenna_with_the_same_field():
    apex_m, height_m = 3.0, 0.75
    gain = cell_gain(np.degrees(np.arcsin(height_m / apex_m)))
    assert np.sqrt(ETA * gain / (4 * np.pi)) / apex_m == approx(np.sqrt(50) / height_m)


def test_expected_directivity_is_half_the_harmonic_number_of_the_samples():
    samples = 4 * 5**2 + 8 * 5
    expected = sum(1 / n for n in range(1, samples + 1)) / 2
    assert expected_directivity(5 * LIGHT / (2 * np.pi), 1) == approx(expected, abs=1e-3)


def test_equivalent_levels_follow_the_dipole_and_friis_formulas():
    electric, frequency = 1e-5, 1e8
    radiated = 80 * np.pi**2 * (electric * frequency / LIGHT) ** 2
    port = (9 * electric / 2) ** 2
    friis = radiated * 1.5 * (LIGHT / frequency / (4 * np.pi * 10)) ** 2
    for facility, watts in {
        "reverberation-chamber": radiated,
        "anechoic-room": friis,
        "open-site": 4 * friis,
    }.items():
        found = equivalent_level_dbm(
            10 * np.log10(port), frequency, "cell", facility, e0=9, directivity=1.5
        )
        assert found == approx(10 * np.log10(watts), abs=0.01)


def test_the_uniformity_grid_and_statistics():
    assert [len(grid_m(*area, 0.5)) for area in ((0.5, 0.5), (1, 0.5), (1.5, 1.5))] == [5, 6, 16]
    primary = 10 ** (np.array([0, 2, 4, 6]) / 20)
    field = np.stack([primary * [0.1, 0.1, 0.5, 1], primary, 0 * primary], axis=1)[None]
    found = uniformity(field, 0.75)
    assert (found.deviation_db[0], found.secondary_db[0]) == approx(
        ((20 / 3) ** 0.5, -6.02), abs=0.01
    )
