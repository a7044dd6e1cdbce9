"""Ratings, and the checks on stored fields."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fake_drivers import parsed
from field_support import RATINGS, against, bench, detail, outcomes, reading, sensor
from labtem.actions.field_checks import field_checks
from labtem.actions.transmitter import Transmitter
from labtem.analysis.curve import Curve
from labtem.config.bench import Bench
from labtem.errors import InputError

GEOMETRY = {"width": "1 m", "height": "0.8 m", "septum_width": "0.7 m", "septum_height": "0.6 m"}


def transmitter(**changes):
    return Transmitter(bench(**changes), 1e7)


def test_field_and_power_follow_e0_or_the_distance():
    assert transmitter().factor.power_for(100) == approx(50)
    assert transmitter().factor.field_v_m(50) == approx(100)
    assert transmitter(distance="0.5 m").factor.field_v_m(30) == approx(math.sqrt(50) / 0.5)


def test_each_sensor_has_its_own_coupling():
    meters = transmitter(reflected=sensor("2", 30))
    assert meters.gauge.powers({"forward_dbm": -10, "reflected_dbm": -10}) == approx(
        (30, 29.542), abs=1e-3
    )
    assert meters.gauge.powers({"volts": math.sqrt(50)}) == approx((30, 30))


def test_the_voltmeter_serves_up_to_its_frequency():
    both = bench(voltage_up_to="10 MHz")
    assert Transmitter(both, 1e7).roles == ("generator", "voltmeter")
    assert Transmitter(both, 1.01e7).roles == ("generator", "meter", "meter")
    alone = bench(voltage_up_to="10 MHz", forward=None, reflected=None)
    assert Transmitter(alone, 1e7).excess(-10, 30, 0) is None
    with pytest.raises(InputError, match="no power sensors"):
        Transmitter(alone, 1.01e7)
    with pytest.raises(InputError, match=r"has no transmit\.(forward|reflected)"):
        field_checks([reading()], alone)


@pytest.mark.parametrize(
    ("rating", "value"),
    [
        ("amplifier_input", "-10 dBm"),
        ("amplifier_output", "30 dBm"),
        ("sensor", "-10 dBm"),
        ("termination", "30 dBm"),
        ("field", f"{10.001 / 1.01} V/m"),
    ],
)
def test_a_rating_is_kept_by_the_most_gain_at_the_crest(rating, value):
    rated = transmitter(ratings={rating: value})
    assert rated.excess(-10, 0, 0) is None
    assert f"{value.split()[1]} is over transmit.ratings.{rating} " in rated.excess(-9.99, 0, 0)
    assert rated.excess(-15.11, 0, 0.8) is None
    assert f"ratings.{rating} " in rated.excess(-15.1, 0, 0.8)


def test_a_rating_is_kept_by_the_meters_where_they_read_higher():
    rated = transmitter(ratings={"termination": "30 dBm"})
    assert rated.excess(-20, 30, 0) is None
    assert rated.excess(-20, 30.1, 0) == (
        "30.1 dBm is over transmit.ratings.termination (30.0 dBm), going by the meters"
    )
    assert rated.excess(-9, 31, 0).endswith("level and transmit.amplifier_gain")
    assert transmitter().excess(21, 0, 0).endswith("going by the generator's level")


@pytest.mark.parametrize("route", [{}, {"voltage_up_to": "1 GHz"}])
def test_the_reflected_sensor_could_get_all_the_power(route):
    rated = transmitter(reflected=sensor("2", 20), ratings={"sensor": "10 dBm"}, **route)
    assert rated.excess(-10, 30, 0) is None
    assert "ratings.sensor" in rated.excess(-9.9, 30, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"cell": {"e0": 20}, "distance": "1 m"},
        {"distance": "0.353553 m"},
        {"cell": {"septum_height": "0.353553 m"}},
    ],
)
def test_the_field_rating_goes_by_the_highest_e0(changes):
    cause = transmitter(ratings={"field": "19 V/m"}, **changes).excess(-10, 30, 0)
    assert cause.startswith("20.0 V/m") and cause.endswith("implies, 20")


def test_a_distance_may_be_either_gap_of_the_cell():
    def cause(distance_m):
        cell = {"e0": math.sqrt(50) / distance_m, "impedance": 50, "geometry": GEOMETRY}
        return transmitter(cell=cell, distance=f"{distance_m} m").factor.contradiction()

    assert cause(0.6) is cause(0.2) is transmitter().factor.contradiction() is None
    assert "septum height" in cause(0.35)


def test_a_version_1_reading_has_the_checks_that_it_can_bear():
    assert outcomes(field_checks([reading()], bench())) == dict.fromkeys(
        ["gain", "compression", "reflection", "ratings"], "passed"
    )
    assert field_checks([], bench()) == []
    assert not against(field_checks([replace(reading(), settings={})], bench()))


def with_am(rise_db=1.2, held_db=1.2, am_depth=0.8):
    return reading(
        am_depth=am_depth,
        modulated_forward_dbm=[-10 + rise_db],
        modulated_reflected_dbm=[-50],
        held_forward_dbm=[-10 + held_db],
        held_reflected_dbm=[-50],
    )


def test_a_whole_reading_has_every_check():
    table = Curve("t.csv", np.array([1e6, 1e8]), np.array([[10.0], [10.0]]))
    found = field_checks([with_am()], bench(distance="0.707 m"), table)
    assert not against(found)
    assert {"modulation", "field held", "distance", "table"} < outcomes(found).keys()


@pytest.mark.parametrize(
    ("stored", "changes", "name"),
    [
        (reading(gain_db=48), {}, "gain"),
        (reading(gain_db=34), {}, "gain"),
        (reading(forward_dbm=[-23, -10]), {}, "compression"),
        (reading(reflection=0.3), {}, "reflection"),
        (reading(reflection=1e-4), {}, "reflection"),
        (reading(forward_dbm=[-25, math.nan]), {}, "meters"),
        (reading(forward_dbm=[math.nan, -10]), {}, "meters"),
        (with_am(held_db=math.nan), {}, "meters"),
        (with_am(rise_db=math.nan), {}, "meters"),
        (with_am(0, 0, 0.3), {}, "modulation"),
        (with_am(0.0217, 0, 0.1), {}, "modulation"),
        (reading(am_depth=0.8), {}, "modulation"),
        (with_am(held_db=0), {}, "field held"),
        (reading(held_forward_dbm=[-11], held_reflected_dbm=[-50]), {}, "field held"),
        (with_am(), {"ratings": {"termination": "35 dBm"}}, "ratings"),
        (reading(), {"distance": "0.3 m"}, "distance"),
    ],
)
def test_one_bad_reading_spoils_its_check(stored, changes, name):
    assert against(field_checks([stored, reading()], bench(**changes))) == {name: "not made"}


@pytest.mark.parametrize(("volts", "spoilt"), [(7.07, {}), (14.1, {"gain": "not made"})])
def test_a_voltmeter_is_held_to_the_gain_too(volts, spoilt):
    stored = reading(forward_dbm=None, reflected_dbm=None, volts=[volts / 5.62, volts])
    found = field_checks([stored], bench(voltage_up_to="1 GHz"))
    assert against(found) == spoilt and "reflection" not in outcomes(found)


@pytest.mark.parametrize(
    ("table_dbm", "sound"), [(8.1, False), (8.2, True), (16.1, True), (16.2, False)]
)
def test_a_table_is_held_against_e0_and_the_net_power(table_dbm, sound):
    """1 V/m takes 10 dBm net, and a reflection of 0.19 costs 0.16 dB."""
    table = Curve("t.csv", np.array([1e6, 1e8]), np.full((2, 1), table_dbm))
    found = field_checks([reading(reflection=0.19)], bench(), table)
    assert against(found) == ({} if sound else {"table": "not made"})


def test_a_spoilt_check_says_where():
    stored = [reading(frequency_hz=f, gain_db=48) for f in (3e7, 1e7, 2e7)]
    said = detail(field_checks(stored, bench()), "gain")
    assert said.startswith("At 10 MHz, the forward") and said.endswith(
        "Likewise at 20 MHz, 30 MHz."
    )
    assert "Likewise" not in detail(field_checks(stored[:1], bench()), "gain")


def test_a_large_cells_small_e0_is_its_highest():
    assert transmitter(cell={"e0": 0.5}).factor.highest_e0 == 0.5


def test_a_bench_with_no_transmitting_side_is_named():
    with pytest.raises(InputError, match=r"'Round numbers' has no \[transmit\]"):
        Transmitter(bench().model_copy(update={"transmit": None}), 1e7)


def test_a_stored_reading_gives_the_powers_of_its_last_step():
    last = transmitter().gauge.settled(reading(reflection=0.5))
    assert (last.forward_dbm, last.net_dbm) == approx((30, 28.751), abs=1e-3)


@pytest.mark.filterwarnings("error")
def test_meters_that_are_over_range_give_no_number_and_no_warning():
    _, net_dbm = transmitter().gauge.powers({"forward_dbm": 9.9e37, "reflected_dbm": 9.9e37})
    assert not math.isfinite(net_dbm)


def test_before_a_run_a_table_is_held_against_e0_with_no_mismatch():
    def cause(table_dbm):
        table = Curve("t.csv", np.array([1e6, 1e8]), np.full((2, 1), table_dbm))
        return transmitter().wrong_table(table)

    assert cause(8.01) is cause(15.99) is None and "t.csv" in cause(7.99)


def with_tables(tmp_path, **transmit):
    """The coupler's table and the measured e0 reach from 100 to 200 MHz."""
    coupler, e0 = tmp_path / "coupler.csv", tmp_path / "e0.csv"
    coupler.write_text("frequency_mhz,loss_db\n100,40\n200,40\n")
    e0.write_text("frequency_mhz,e0\n100,10\n200,10\n")
    arms = {"forward": sensor("1"), "reflected": sensor("2")}
    arms["forward"]["corrections"] = [{"file": str(coupler)}]
    drivers = {"generator": "rs-smb", "meter": "keysight-e4419", "voltmeter": "scpi-multimeter"}
    data = {
        "name": "Tables",
        "cell": {"kind": "tem", "e0": 10, "measured": {"file": str(e0)}},
        "instruments": {role: {"driver": driver} for role, driver in drivers.items()},
        "transmit": {"amplifier_gain": "40 dB", "ratings": RATINGS, **arms, **transmit},
    }
    return parsed(Bench, data)


def test_a_table_need_reach_only_where_it_is_used(tmp_path):
    low = Transmitter(with_tables(tmp_path, distance="10 m", voltage_up_to="10 MHz"), 1e7)
    assert low.factor.highest_e0 == approx(math.sqrt(50) / 10)
    assert low.excess(-10, 30, 0) is low.factor.contradiction() is None
    with pytest.raises(InputError, match=r"coupler\.csv"):
        Transmitter(with_tables(tmp_path, distance="0.5 m"), 1e7)
    with pytest.raises(InputError, match=r"e0\.csv"):
        Transmitter(with_tables(tmp_path, voltage_up_to="10 MHz"), 1e7)
