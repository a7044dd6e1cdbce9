"""Each scheme against the forward model in `support`."""

import numpy as np
import pytest
from pytest import approx

from labtem.analysis import Readings, Scheme, analyse_emission, diagnose, get_scheme
from labtem.analysis.schemes import abilities
from labtem.errors import InputError
from support import LIGHT, P, far_field_v_m, port_waves, positions, power_dbm, random_sources, turn

HERTZ = 100e6


def read(scheme, electric, magnetic, e0=(0, 9, 0), tilt=45, phase=True):
    frequency = np.full(len(electric), HERTZ)
    a, b = port_waves(positions(scheme, tilt), electric, magnetic, frequency, e0)
    waves, channels = a, ("a",)
    if scheme.startswith("tem"):
        # Only phases within one position compare.
        shuffled = np.exp(6j * np.random.default_rng(5).random(a.shape))[..., None]
        waves, channels = np.stack([a + b, a - b], axis=2) * shuffled, ("sum", "diff")
    found = Readings.from_waves(frequency, waves, channels)
    return found if phase else Readings(frequency, found.level_dbm, None, channels)


@pytest.mark.parametrize(
    ("scheme", "phase"), [("tem-6", True), ("gtem-12", True), ("gtem-24", False)]
)
def test_a_thousand_random_sources_give_their_pattern(scheme, phase):
    source = random_sources(1000, seed=1, zeros=0.3)
    found = analyse_emission(read(scheme, *source, phase=phase), scheme, 9)
    directions = np.random.default_rng(2).normal(size=(12, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    true = np.column_stack([far_field_v_m(*source, HERTZ, toward) for toward in directions])
    field = 10 ** (found.pattern_dbuv_m(directions) / 20 - 6)
    assert (abs(field - true).max(axis=1) < 1e-3 * true.max(axis=1)).all()


@pytest.mark.parametrize("scheme", ["tem-3", "tem-6", "gtem-6", "gtem-12", "gtem-24"])
def test_levels_alone_give_the_exact_power(scheme):
    source = random_sources(50, seed=3, zeros=0.2)
    found = analyse_emission(read(scheme, *source, phase=False), scheme, 9)
    assert found.radiated_power_dbm == approx(power_dbm(*source, HERTZ), abs=1e-4)
    assert found.standard_power_dbm == approx(power_dbm(*source, HERTZ) - 3.0103, abs=1e-3)


@pytest.mark.parametrize(("e0", "tilt"), [((3, 9, 0), 45), ((0, 9, 0), 30), ((-2, 11, 0), 20)])
def test_tem_6_off_centre_and_at_any_tilt(e0, tilt):
    electric, magnetic = random_sources(30, seed=4)
    found = analyse_emission(
        read("tem-6", electric, magnetic, e0, tilt), get_scheme("tem-6", tilt), e0[:2]
    )
    assert found.electric_moment == approx(abs(electric), rel=1e-4)
    assert found.magnetic_moment == approx(abs(magnetic), rel=1e-4)
    relative = np.hstack([electric, magnetic]) / electric[:, :1]
    assert np.exp(1j * np.radians(found.phase_deg)) == approx(relative / abs(relative), abs=1e-3)


def test_iec_3_errors_span_the_known_range():
    source = random_sources(20000, seed=6)
    found = analyse_emission(read("iec-3", *source, phase=False), "iec-3", 9)
    errors = found.radiated_power_dbm - power_dbm(*source, HERTZ)
    assert np.percentile(errors, [2.5, 97.5]) == approx([-5.3, 2.3], abs=0.3)


def test_iec_12_takes_the_triple_with_the_highest_level_not_the_highest_sum():
    levels = np.full((1, 12), -90.0)
    levels[0, 3:6], levels[0, 9] = -51, -50
    twelve = analyse_emission(Readings([HERTZ], levels), "iec-12", 9)
    three = analyse_emission(Readings([HERTZ], levels[:, 9:]), "iec-3", 9)
    assert twelve.radiated_power_dbm == approx(three.radiated_power_dbm)
    assert get_scheme("iec-12").rotations == approx(np.array(positions("iec-12")))


def test_turntable_12_gives_the_exact_power_and_with_phase_the_moments():
    electric, magnetic = random_sources(50, seed=11)
    levels = analyse_emission(
        read("turntable-12", electric, magnetic, phase=False), "turntable-12", 9
    )
    assert levels.radiated_power_dbm == approx(power_dbm(electric, magnetic, HERTZ), abs=1e-4)
    waves = analyse_emission(read("turntable-12", electric, magnetic), "turntable-12", 9)
    assert waves.electric_moment == approx(abs(electric), rel=1e-4)
    assert waves.magnetic_moment == approx(abs(magnetic), rel=1e-4)
    assert waves.standard_power_dbm == approx(levels.standard_power_dbm)
    assert not levels.warnings and not waves.warnings


def test_turntable_12_gives_the_field_of_iec_12_or_more_where_the_bottom_radiates_most():
    """The source is off the centre and has two parts, so the direction of each reading counts."""
    frequency, offset = np.full(600, HERTZ), np.array([0.3, 0.5, -0.4])
    found, levels = {}, {}
    for scheme in ("iec-12", "turntable-12"):
        turns = positions(scheme)
        one, other = (port_waves(turns, *random_sources(600, s), frequency)[0] for s in (12, 13))
        delay = np.exp(2j * np.pi * HERTZ / LIGHT * np.array([(r @ offset)[2] for r in turns]))
        levels[scheme] = (20 * np.log10(abs(one + other * delay))).round(7)
        emission = analyse_emission(Readings(frequency, levels[scheme]), scheme, 9)
        found[scheme] = emission.standard_oats_field_dbuv_m
    turns = np.array(positions("turntable-12"))
    highest = levels["turntable-12"].argmax(axis=1)
    bottom = turns[highest, 2, 1] < -0.99
    assert 50 < bottom.sum() < 150
    assert found["turntable-12"][~bottom] == approx(found["iec-12"][~bottom], abs=1e-5)
    at_its_angle = np.take_along_axis(levels["turntable-12"], highest[:, None] % 4 + [0, 4, 8], 1)
    three = analyse_emission(Readings(frequency, at_its_angle), "iec-3", 9)
    higher = np.maximum(three.standard_oats_field_dbuv_m, found["iec-12"])
    assert found["turntable-12"][bottom] == approx(higher[bottom], abs=1e-5)


@pytest.mark.parametrize("kind", ["electric", "magnetic"])
def test_three_position_shortcuts_for_one_kind_of_source(kind):
    electric, magnetic = random_sources(10, seed=7)
    source = electric * (kind == "electric"), magnetic * (kind == "magnetic")
    found = analyse_emission(read("iec-3", *source, phase=False), f"{kind}-3", 9)
    assert found.radiated_power_dbm == approx(power_dbm(*source, HERTZ), abs=1e-4)
    assert getattr(found, f"{kind}_moment") == approx(abs(source[0] + source[1]))


def test_a_guide_with_no_tem_mode_needs_only_its_field_vector():
    electric, _ = random_sources(10, seed=8)
    e0 = np.array([2.0, 7.0, 4.0])
    waves = np.column_stack([electric @ (turn("x", a) @ p).T @ e0 / 2 for p in P for a in (0, 180)])
    levels = Readings(np.full(10, HERTZ), 20 * np.log10(abs(waves)) + 30)
    found = analyse_emission(levels, "guide-electric-6", e0)
    assert found.radiated_power_dbm == approx(power_dbm(electric, 0 * electric, HERTZ), abs=1e-4)


def test_own_positions_are_told_what_they_determine():
    assert not abilities(Scheme("own", np.array(P)), phase=True).power
    six = abilities(Scheme("own", np.array(positions("gtem-6"))), phase=False)
    assert six.power and not six.pattern
    assert abilities(get_scheme("gtem-12"), phase=True).spare_readings == 6


def test_the_wrong_count_of_positions_is_refused():
    with pytest.raises(InputError, match="needs 6 positions"):
        analyse_emission(Readings([HERTZ], [[-50, -50, -50]]), "gtem-6", 9)


@pytest.mark.parametrize("wrong", range(12))
def test_spare_readings_name_a_misplaced_position(wrong):
    rotations = positions("gtem-12")
    rotations[wrong] = turn("x", 90) @ rotations[wrong]
    a, _ = port_waves(rotations, *random_sources(3, seed=9), [HERTZ] * 3)
    assert diagnose(Readings.from_waves([HERTZ] * 3, a), "gtem-12", 9).misplaced == (wrong + 1,)


def test_spare_readings_find_a_source_off_the_turning_centre():
    frequency, offset, rotations = (
        np.array([2e8, 3e8, 4e8]),
        [0.03, -0.02, 0.04],
        positions("gtem-12"),
    )
    a, _ = port_waves(rotations, *random_sources(3, seed=10), frequency)
    assert not diagnose(Readings.from_waves(frequency, a), "gtem-12", 9).warnings
    a *= np.exp(2j * np.pi / LIGHT * np.outer(frequency, [(r @ offset)[2] for r in rotations]))
    assert diagnose(Readings.from_waves(frequency, a), "gtem-12", 9).offset_m == approx(
        offset, abs=1e-3
    )
