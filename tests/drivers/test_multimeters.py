"""Every multimeter driver against its twin."""

from contextlib import nullcontext

import pytest
from pytest import approx

from labtem_drivers import DriverError, multimeters
from labtem_drivers.multimeters.scpi_multimeter import ScpiMultimeter, UnsoundReading
from meter_support import dirty_starts, joined, started

each_model = pytest.mark.parametrize("model", multimeters.DRIVERS)


@each_model
def test_a_multimeter_reads_the_septum(transmitting):
    assert transmitting("voltmeter").value("ac-volts") == approx(50**0.5, rel=2e-3)


def answering(*replies):
    meter = object.__new__(ScpiMultimeter)
    coming = list(replies)

    def ask(query):
        if not coming:
            raise DriverError("no reply")
        return coming.pop(0)

    meter.__dict__.update(ask=ask, waiting=nullcontext, allowance_s=float)
    return meter


@pytest.mark.parametrize("reply", ["+9.90000000E+37", "-9.9E37", "9.91e+037", "NaN", "OVLD"])
def test_over_range_is_told_apart_from_other_faults(reply):
    with pytest.raises(UnsoundReading, match="over its range") as raised:
        answering(reply, '+0,"No error"').value("ohms")
    assert raised.value.value == 9.9e37


def test_a_value_outlives_a_lost_link_but_not_the_meters_own_error():
    with pytest.raises(UnsoundReading) as raised:
        answering("0.02").value("dc-volts")
    assert raised.value.value == 0.02
    with pytest.raises(DriverError, match="it reports") as raised:
        answering("0.02", '-230,"Stale"', '+0,"No error"').value("dc-volts")
    assert not isinstance(raised.value, UnsoundReading)


@each_model
def test_dirty_starts_give_the_true_voltage(model):
    meter, twin = joined(model, "voltmeter")
    twin.dispatch("VOLT:AC:NULL:STAT ON;CALC:SCAL:STAT ON")
    assert meter.value("ac-volts") == approx(2 * (50**0.5 - 0.7), rel=2e-3)
    assert started(meter).leftovers == ["scaling", "null of ac-volts"]
    for _ in dirty_starts(meter, twin):
        assert meter.value("ac-volts") == approx(50**0.5, rel=2e-3)


def test_a_meter_of_another_make_is_reset(monkeypatch):
    meter, twin = joined("scpi-multimeter", "voltmeter")
    monkeypatch.setattr(twin, "identity", "ACME,DMM1,1,1")
    twin.dispatch("VOLT:AC:NULL:STAT ON")
    assert not started(meter).state
    assert meter.value("ac-volts") == approx(50**0.5, rel=2e-3)
