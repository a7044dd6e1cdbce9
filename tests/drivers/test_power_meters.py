"""Every power meter driver against its twin, and transcripts from the makers' manuals."""

import re

import numpy as np
import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, power_meters
from labtem_drivers.roles import SetupError
from meter_support import dirty_starts, joined, started

each_model = pytest.mark.parametrize("model", power_meters.DRIVERS)

NO_ERROR = ("SYST:ERR?", '0,"No error"')


@each_model
def test_a_power_meter_reads_dbm(transmitting):
    assert transmitting("meter").power_dbm(1e7, "1") == approx(-10, abs=0.02)


def test_the_nrp_answers_in_watts():
    exchange = [
        ("SENS:FREQ 100000000", None),
        ("INIT:IMM", None),
        ("STAT:OPER:COND?", "16"),
        ("STAT:OPER:COND?", "0"),
        ("FETCH?", "1.0E-04"),
        NO_ERROR,
    ]
    with expected_protocol(DRIVERS["rs-nrp"], exchange) as meter:
        assert meter.power_dbm(1e8, "1") == pytest.approx(-10)


@pytest.mark.parametrize(
    ("model", "unit"),
    [("keysight-e4419", None), *(("rs-nrp", unit) for unit in ("NRP18A", "NRP-Z22"))],
)
def test_dirty_starts_give_the_true_power(model, unit):
    meter, twin = joined(model, "meter", model=unit)
    left = set()
    for stock in dirty_starts(meter, twin):
        left.update(stock.leftovers)
        assert meter.power_dbm(1e7, "1") == approx(-10, abs=0.02)
    assert left >= {name for name in stock.state if "offset" in name or "duty" in name} != set()
    assert not started(meter).leftovers


@pytest.mark.parametrize(
    ("model", "left", "error_db"),
    [
        ("keysight-e4419", "SENS1:CORR:GAIN2 3", 3),
        ("keysight-e4419", "CALC1:GAIN -6", -6),
        ("keysight-e4419", "SENS1:CORR:DCYC:STAT ON", 20),
        ("keysight-e4419", 'CALC1:MATH "(SENS2)"', -31.06),
        ("rs-nrp", "SENS:CORR:OFFS 3;SENS:CORR:OFFS:STAT ON", 3),
        ("rs-nrp", "SENS:CORR:SPD:STAT ON", 10),
    ],
)
def test_a_leftover_spoils_the_reading_until_the_meter_is_prepared(model, left, error_db):
    meter, twin = joined(model, "meter")
    twin.dispatch(left)
    assert meter.power_dbm(1e7, "1") == approx(-10 + error_db, abs=0.1)
    assert len(started(meter).leftovers) == 1
    assert meter.power_dbm(1e7, "1") == approx(-10, abs=0.02)


def test_a_correction_that_will_not_turn_off_is_refused(monkeypatch):
    meter, twin = joined("rs-nrp", "meter")
    twin.dispatch("SENS:CORR:SPD:STAT ON")
    monkeypatch.setattr(twin, "change", lambda name, value: None)
    with pytest.raises(SetupError, match="S-parameter correction will not turn off"):
        started(meter)


def test_a_meter_that_lacks_the_unconfirmed_commands_still_measures(monkeypatch):
    meter, twin = joined("keysight-e4419", "meter")
    lacking = re.compile("SPE|CSET|MATH|REL|TRIG|DCYC|AVER")
    kept = {header: s for header, s in twin.settings.items() if not lacking.search(header)}
    monkeypatch.setattr(twin, "settings", kept)
    assert started(meter).state["window 1 relative mode"] == "no answer"
    assert meter.power_dbm(1e7, "1") == approx(-10, abs=0.02)


def test_the_lowest_decade_is_read_quickly_and_with_a_real_sensors_noise():
    meter, twin = joined("keysight-e4419", "meter", forward_dbm=-13)  # 5 nW at the sensor
    twin.dispatch("SENS1:AVER:COUN 1024")
    started(meter)
    powers_nw = [1e6 * 10 ** (meter.power_dbm(1e7, "1") / 10) for _ in range(100)]
    assert np.mean(powers_nw) == approx(5, abs=0.2) and np.std(powers_nw) == approx(0.7, rel=0.2)
    assert twin.world.clock.busy_s == approx(100 * 0.21)


def test_a_power_lost_in_the_noise_is_averaged_for_longer():
    meter, twin = joined("keysight-e4419", "meter", forward_dbm=-20)  # 1 nW
    started(meter)
    assert min(meter.power_dbm(1e7, "1") for _ in range(100)) > -70
    assert twin.world.clock.busy_s < 100 * 0.5


def test_limits_and_cautions_are_the_models():
    meter, _ = joined("keysight-e4419", "meter", model="E4418B", options=["8481A"])
    stock = started(meter)
    assert stock.capabilities.channels == ("1",) and "no calibration table" in stock.cautions[0]
    with pytest.raises(SetupError, match="no channel 2"):
        meter.power_dbm(1e7, "2")
    assert started(joined("rs-nrp", "meter")[0]).capabilities.frequency_hz[1] == 18e9


@pytest.mark.parametrize(
    ("query", "name"),
    [("SENS1:CORR:GAIN2:STAT?", "channel 1 offset"), ("CALC1:GAIN:STAT?", "window 1 offset")],
)
def test_an_offset_that_gives_no_answer_is_still_turned_off_and_warned_of(query, name):
    meter, twin = joined("keysight-e4419", "meter")
    twin.dispatch("SENS1:CORR:GAIN2 3;CALC1:GAIN 4")
    respond = twin.respond
    twin.respond = lambda line: b"" if line == query else respond(line)
    (caution,) = started(meter).cautions
    assert f"check by hand that {name} is OFF" in caution
    assert meter.power_dbm(1e7, "1") == approx(-10, abs=0.02)
