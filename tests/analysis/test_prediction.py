"""The site prediction, against NEC-2 and against dipoles worked out here."""

import numpy as np
import pytest
from pytest import approx

from labtem.analysis import Readings, Site, get_scheme
from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.model_test import Fit, check_model
from labtem.analysis.prediction.narrowing import narrowing
from labtem.analysis.prediction.predictor import NO_FIELD_DBUV_M, Predictor
from labtem.analysis.prediction.trial import Assumed, Known
from product_support import errors_db, product, products
from support import ETA, FULL_COUNTS, LIGHT, far_field_v_m, port_waves, positions, random_sources

SMALL = (0.03, 0.03, 0.03)
AT_HZ = 260e6
K = 2 * np.pi * AT_HZ / LIGHT


def view(scheme):
    own = get_scheme(scheme)
    return CellView(own, np.array([0.0, 1, 0]), own.channels)


def predictor(scheme, distance_m=10, ground_plane=True):
    return Predictor(view(scheme), Assumed(SMALL, 0.15), Site(distance_m), ground_plane)


def read(scheme, electric, magnetic=(0, 0, 0), phase=False, at_hz=AT_HZ):
    moments = np.atleast_2d(electric), np.atleast_2d(magnetic)
    frequency_hz = np.broadcast_to(at_hz, len(moments[0]))
    a, b = port_waves(positions(scheme), *moments, frequency_hz)
    waves = np.stack([a + b, a - b], axis=2) if scheme == "tem-6" else a
    readings = Readings.from_waves(frequency_hz, waves + 1e-14, get_scheme(scheme).channels)
    return (
        readings if phase else Readings(frequency_hz, readings.level_dbm, None, readings.channels)
    )


@pytest.mark.parametrize(
    ("scheme", "rms_db", "width_db"),
    [("iec-12", 0.9, 3.2), ("gtem-12", 0.55, 2.3)] + [("gtem-24", 0.5, 2.3)] * FULL_COUNTS,
)
@pytest.mark.slow
def test_the_reference_products_at_10_m(scheme, rms_db, width_db):
    found = [errors_db(one, scheme, 10) for one in products("reference") if scheme in one.schemes]
    _, low, likely, high = np.hstack(found)
    assert np.sqrt(np.mean(likely**2)) <= rms_db
    assert np.mean((low <= 0) & (high >= 0)) >= 0.92
    assert np.median(high - low) <= width_db


@pytest.mark.parametrize("distance_m", [3, 10, 30])
def test_a_horizontal_dipole_is_found_at_the_height_of_its_lobe(distance_m):
    heights_m = np.linspace(1, 4, 301)
    direct, image = (np.hypot(distance_m, heights_m + sign * 0.8) for sign in (-1, 1))
    rays = abs(np.exp(-1j * K * direct) / direct - np.exp(-1j * K * image) / image)
    field_dbuv_m = 20 * np.log10(ETA * K * 1e-5 * rays / (4 * np.pi)) + 120

    found = predictor("gtem-24", distance_m)(read("gtem-24", [0, 0, 1e-5]), 9)
    assert found.field_dbuv_m == approx(field_dbuv_m.max(), abs=0.5)
    assert found.low_dbuv_m < field_dbuv_m.max() < found.high_dbuv_m
    assert np.interp(found.height_m, heights_m, field_dbuv_m) > field_dbuv_m.max() - 0.3
    assert found.polarisation_deg == 0
    assert abs(np.sin(np.radians(found.angle_deg))) > 0.95


@pytest.mark.parametrize(("scheme", "phase"), [("gtem-12", True), ("tem-6", True), ("gtem-24", 0)])
def test_the_angle_turns_a_beam_toward_the_antenna(scheme, phase):
    # These two radiate to the EUT's right. Three quarters of a turn anticlockwise bring the right
    # to where the front was.
    electric, magnetic = np.array([0, 1e-5, 0]), np.array([0, 0, 1e-5 / (1j * K)])
    right, left = far_field_v_m(electric, magnetic, AT_HZ, np.array([[1, 0, 0], [-1, 0, 0]]))
    assert right > 100 * left

    found = predictor(scheme)(read(scheme, electric, magnetic, phase), 9)
    assert (found.angle_deg, found.polarisation_deg) == (approx(270, abs=16), 90)


@pytest.mark.parametrize(("scheme", "phase"), [("gtem-12", True), ("turntable-12", False)])
def test_free_space_has_the_highest_of_any_direction(scheme, phase):
    electric, magnetic = random_sources(40, seed=3, zeros=0.3)
    magnetic = magnetic / K
    toward = np.random.default_rng(0).normal(size=(3000, 3))
    toward /= np.linalg.norm(toward, axis=1, keepdims=True)
    pairs = zip(electric, magnetic, strict=True)
    true = 20 * np.log10([far_field_v_m(*pair, AT_HZ, toward).max() for pair in pairs]) + 120

    found = predictor(scheme, ground_plane=False)(read(scheme, electric, magnetic, phase), 9)
    assert np.mean((found.low_dbuv_m < true) & (true < found.high_dbuv_m)) >= 0.9
    assert np.std(found.field_dbuv_m - true) < (0.2 if phase else 0.8)
    assert np.isnan(found.height_m).all() and np.isfinite(found.elevation_deg).all()


def test_a_frequency_gets_the_same_numbers_whatever_else_was_measured():
    many = read("iec-12", *random_sources(50, seed=1), at_hz=np.linspace(230e6, 290e6, 50))
    whole, alone = (predictor("iec-12")(given, 9) for given in (many, many.select([17])))
    assert alone.high_dbuv_m == approx(whole.high_dbuv_m[17], abs=1e-3)


def test_a_missing_phase_falls_back_to_levels_unless_its_reading_is_a_null():
    given = read("gtem-12", *random_sources(1, seed=2), phase=True)
    by_levels = predictor("gtem-12")(Readings(AT_HZ, given.level_dbm), 9)
    given.phase_deg[0, given.level_dbm.argmax()] = np.nan
    assert predictor("gtem-12")(given, 9).high_dbuv_m == by_levels.high_dbuv_m

    given.level_dbm[0, given.level_dbm.argmax()] = -200
    by_levels = predictor("gtem-12")(Readings(AT_HZ, given.level_dbm), 9)
    assert predictor("gtem-12")(given, 9).usual_width_db < by_levels.usual_width_db - 0.5


def test_noise_is_an_upper_bound_and_no_emission():
    clean = read("turntable-12", [0, 1e-6, 0])
    true = predictor("turntable-12")(clean, 9).field_dbuv_m
    for under_top_db, seen in ((10, True), (-10, False)):
        floor_dbm = clean.level_dbm.max() - under_top_db
        noisy_dbm = 10 * np.log10(10 ** (clean.level_dbm / 10) + 10 ** (floor_dbm / 10))
        found = predictor("turntable-12")(Readings(AT_HZ, noisy_dbm), 9, floor_dbm)
        assert found.low_dbuv_m < true - 2 and found.high_dbuv_m > true
        assert found.field_dbuv_m == approx(true if seen else NO_FIELD_DBUV_M, abs=0.1)
        assert np.isnan(found.angle_deg) != seen


def lines(scheme):
    return read(scheme, *random_sources(4, seed=5), at_hz=np.array([52e6, 54e6, 56e6, 58e6]))


@pytest.mark.parametrize("scheme", ["turntable-12", "gtem-24"])
def test_a_wrong_level_does_not_fit(scheme):
    given = lines(scheme)
    assert list(check_model(view(scheme), SMALL, given, np.nan).fit) == [Fit.AS_STATED] * 4
    given.level_dbm[:, 6] = given.level_dbm.max(axis=1) + 3
    found = check_model(view(scheme), SMALL, given, np.nan)
    assert found.overall > Fit.AS_STATED
    assert found.misplaced == ((7,) if scheme == "gtem-24" else ())


def test_three_positions_leave_nothing_to_test():
    assert not len(check_model(view("iec-3"), SMALL, lines("iec-3"), np.nan).fit)


def test_a_radiating_cable_does_not_fit():
    with_cables = [
        check_model(view("gtem-24"), one.size_m, one.readings("gtem-24"), np.nan).overall
        for one in products("cables")[:3]
    ]
    assert sum(fit > Fit.AS_STATED for fit in with_cables) >= 2
    sound = product("development", "heat-sink-1")
    assert not check_model(
        view("gtem-24"), sound.size_m, sound.readings("gtem-24"), np.nan
    ).fit.any()


def test_the_advice_is_new_positions_and_narrows_the_interval():
    more, before_db, after_db = narrowing(predictor("iec-3"), -8, Known.LEVELS, most=1)
    assert after_db < before_db / 1.5
    assert more[0].tilt_deg or 0 not in more[0].turns_deg


def test_in_the_near_field_the_interval_holds_either_kind_of_source():
    at_hz, k = 150e3, 2 * np.pi * 150e3 / LIGHT
    found = predictor("gtem-24", 3, False)(read("gtem-24", [1e-5, 1e-5j, 0], at_hz=at_hz), 9)
    along_axis_dbuv_m = 20 * np.log10(ETA * 1e-5 / (2 * np.pi * k * 3**3)) + 120
    assert found.low_dbuv_m < along_axis_dbuv_m - 6 < found.high_dbuv_m
