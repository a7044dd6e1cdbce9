"""Every multimeter driver against its twin."""

import pytest
from pytest import approx

from labtem_drivers import multimeters

each_model = pytest.mark.parametrize("model", multimeters.DRIVERS)


@each_model
def test_a_multimeter_reads_the_septum(transmitting):
    assert transmitting("voltmeter").value("ac-volts") == approx(50**0.5, rel=2e-3)
