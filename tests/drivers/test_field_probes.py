"""Every field probe driver against its twin."""

import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, DriverError, field_probes
from labtem_drivers.roles import CorrectsByFrequency, SetupError
from meter_support import dirty_starts, joined, started

each_model = pytest.mark.parametrize("model", field_probes.DRIVERS)
TRUE_V_M = approx((0, 9, 0), abs=0.05)


def told_and_read(probe, frequency_hz):
    if isinstance(probe, CorrectsByFrequency):
        probe.set_frequency(frequency_hz)
    return probe.field_v_m()


@each_model
def test_a_probe_reads_three_axes(transmitting):
    assert told_and_read(transmitting("probe"), 1e7) == TRUE_V_M


@each_model
def test_dirty_starts_give_the_true_field(model):
    probe, twin = joined(model, "probe")
    for _ in dirty_starts(probe, twin):
        assert told_and_read(probe, 1e7) == TRUE_V_M


@pytest.mark.parametrize("frequency_hz", [1e4, 5e8, 999.9999e6, 2e9])
@pytest.mark.parametrize(
    ("model", "unit"),
    [("ar-fm7004", None), ("lumiloop-lsprobe", "2.0"), ("lumiloop-lsprobe", "1.2")],
)
def test_a_probe_reads_wrongly_until_it_is_told_the_frequency(model, unit, frequency_hz):
    probe, _ = joined(model, "probe", frequency_hz, model=unit)
    started(probe)
    assert told_and_read(probe, 1e6) != TRUE_V_M
    assert told_and_read(probe, frequency_hz) == TRUE_V_M


def test_the_fm7004_is_told_in_its_own_spelling():
    exchange = [
        ("FREQ,080.000M", None),
        ("FREQ?", "FREQ,001.000G"),
        ("FREQ?", "FREQ,080.000M"),
        ("D,1?", "D,1,01.50,120.0,0.250,120.0"),
    ]
    with expected_protocol(DRIVERS["ar-fm7004"], exchange) as probe:
        assert told_and_read(probe, 80e6) == (1.5, 120, 0.25)


def test_an_lsprobe_refuses_a_frequency_out_of_band_and_a_laser_that_is_off():
    probe, twin = joined("lumiloop-lsprobe", "probe", model="1.2")
    started(probe)
    with pytest.raises(DriverError, match="reads back as 8200000000"):
        probe.set_frequency(1e10)
    twin.dispatch(":SYST:LAS:EN 0,0")
    with pytest.raises(DriverError, match="laser is not ready"):
        probe.field_v_m()


def test_a_hi6000_refuses_a_flat_battery_and_a_field_over_its_range():
    with pytest.raises(DriverError, match="battery is flat"):
        started(joined("ets-hi6000", "probe", options=["flat-battery"])[0])
    with (
        expected_protocol(DRIVERS["ets-hi6000"], [("D3", ":D0.000812.00.000N")]) as probe,
        pytest.raises(SetupError, match="over its range"),
    ):
        probe.field_v_m()
