"""Each rule, on both sides of its threshold."""

import math

import pytest
from pytest import approx

from field_support import bench
from labtem.actions import field_rules as rules
from labtem.actions.field_rules import Metered

GIVEN, WITH_LEAST = bench().transmit, bench(least_gain="38 dB").transmit


def look(forward_dbm, generator_dbm=-10, reflection=0.1, by_voltage=False):
    net_dbm = forward_dbm + 10 * math.log10(1 - reflection**2)
    return Metered(generator_dbm, forward_dbm, net_dbm, by_voltage)


def test_gain_and_reflection_follow_from_the_powers():
    assert look(31, reflection=0.3).gain_db == 41
    assert look(31, reflection=0.3).reflection == approx(0.3)
    assert Metered(0, -1e38, -3000).reflection == 0


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("place", range(3))
def test_a_reading_must_be_a_number(bad, place):
    values = [-10, 30, 30]
    assert rules.unreadable(Metered(*values)) is None
    values[place] = bad
    assert "no number" in rules.unreadable(Metered(*values))


def test_meters_may_show_one_decibel_more_than_the_most_gain():
    assert rules.too_much_gain(look(31), GIVEN) is None
    assert "forward power sensor reads 1.0 dB more" in rules.too_much_gain(look(31.01), GIVEN)
    assert "voltmeter reads 8.0 dB more" in rules.too_much_gain(look(38, by_voltage=True), GIVEN)


@pytest.mark.parametrize(("given", "least_db"), [(GIVEN, 36), (WITH_LEAST, 38)])
def test_meters_may_show_one_decibel_less_than_the_least_gain(given, least_db):
    assert rules.too_little_gain(look(least_db - 11), given) is None
    assert f"{least_db} to 40 dB" in rules.too_little_gain(look(least_db - 11.01), given)


def test_too_little_gain_stops_at_ten_decibels_or_at_the_stated_least():
    assert rules.no_power(look(20), GIVEN) is None
    assert "reads 10 dB less than it should" in rules.no_power(look(19.99), GIVEN)
    assert rules.no_power(look(27), WITH_LEAST) is None
    assert "least_gain" in rules.no_power(look(26.99), WITH_LEAST)
    assert rules.no_power(look(15), bench(least_gain="25 dB").transmit) is None


def test_the_least_gain_is_not_over_the_most():
    assert bench(least_gain="40 dB").transmit.least_gain == 40
    with pytest.raises(ValueError, match="least_gain is over amplifier_gain"):
        bench(least_gain="40.1 dB")


@pytest.mark.parametrize(
    ("asked_db", "got_db", "cause"),
    [
        (20, 19, None),
        (20, 18.99, "rose 19.0 dB for 20.0 dB"),
        (20, 1, "compression"),
        (20, 0.99, "did not follow a rise of 20.0 dB"),
        (3, 0, "compression"),
        (3.01, 0, "dead sensor"),
        (0, 0, None),
    ],
)
def test_the_output_follows_the_generator(asked_db, got_db, cause):
    found = rules.not_following(look(10, -30), look(10 + got_db, -30 + asked_db))
    assert cause in found if cause else found is None


def test_reflection_is_neither_high_nor_nothing():
    assert rules.high_reflection(look(30, reflection=0.199), GIVEN) is None
    assert "0.20 is over 0.2" in rules.high_reflection(look(30, reflection=0.201), GIVEN)
    assert rules.no_reflection(look(30, reflection=0.00101)) is None
    assert "reads nothing" in rules.no_reflection(look(30, reflection=0.00099))
    assert rules.no_reflection(look(30, reflection=0, by_voltage=True)) is None


@pytest.mark.parametrize(
    ("depth", "rise_db", "window_db"),
    [(0.8, 1.2057, 0.3014), (0.3, 0.1912, 0.0478), (0.15, 0.0486, 0.02)],
)
@pytest.mark.parametrize("sign", [-1, 1])
def test_am_is_held_to_its_depth(depth, rise_db, window_db, sign):
    def cause(error_db):
        return rules.wrong_modulation(look(30), look(30 + rise_db + sign * error_db), depth)

    assert cause(window_db - 0.001) is None
    assert f"not {rise_db:.2f} dB" in cause(window_db + 0.001)


def test_missing_am_names_the_voltmeter_only_where_one_is_read():
    by_voltage = look(30, by_voltage=True)
    cause = rules.wrong_modulation(by_voltage, by_voltage, 0.3)
    assert "compression" in cause and "true-RMS" in cause
    assert "true-RMS" not in rules.wrong_modulation(look(30), look(30), 0.3)


def test_shallow_am_cannot_be_confirmed():
    assert rules.too_shallow_to_see(0.14) is None
    assert rules.too_shallow_to_see(0.13).startswith("13 % AM")


@pytest.mark.parametrize("sign", [-1, 1])
def test_forward_and_net_power_hold_within_half_a_decibel(sign):
    before = Metered(-10, 30, 29)
    assert rules.not_held(before, Metered(-10, 30 + sign * 0.5, 29 + sign * 0.5)) is None
    for after in (Metered(-10, 30 + sign * 0.51, 29), Metered(-10, 30, 29 + sign * 0.51)):
        assert f"{sign * 0.5:+.1f} dB" in rules.not_held(before, after)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_distance_agrees_with_a_gap_and_with_e0(sign):
    near_m, far_m = (0.3 * 10 ** (sign * off_db / 20) for off_db in (1.49, 1.51))
    assert rules.wrong_distance(near_m, [0.3], sign * 1.5) is None
    assert rules.wrong_distance(far_m, [0.3, far_m], 0) is None
    assert rules.wrong_distance(far_m, [], 0) is None
    assert "septum height (0.3 m)" in rules.wrong_distance(far_m, [0.3, 9], 0)
    assert f"{sign * 1.5:+.1f} dB" in rules.wrong_distance(0.3, [0.3], sign * 1.51)


def test_a_table_may_ask_for_more_power_than_e0_but_for_little_less():
    assert rules.wrong_table("t.csv", -2) is rules.wrong_table("t.csv", 6) is None
    for over_db in (-2.01, 6.01, math.nan):
        assert "t.csv" in rules.wrong_table("t.csv", over_db)


def test_a_reflection_at_its_limit_is_allowed():
    metered = look(30, reflection=0.3)
    assert rules.high_reflection(metered, bench(max_reflection=metered.reflection).transmit) is None
