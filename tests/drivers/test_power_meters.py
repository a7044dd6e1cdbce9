"""Every power meter driver against its twin, and transcripts from the makers' manuals."""

import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, power_meters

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
